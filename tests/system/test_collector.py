"""A large evaluation spares itself the cycle collector, and the host still collects its own."""

import gc
import subprocess
import sys
import weakref

from command import child_environment
from support import on_cpython

import nixpoly
from nixpoly.runtime.values import AttrSet

pytestmark = on_cpython

LIVE = "let all = builtins.genList (n: let s = { inherit s n; }; in s) 250000; in { inherit all; "
LIVE += "size = builtins.foldl' (sum: s: sum + s.n) 0 all; }"


class Cycle:
    def __init__(self):
        self.itself = self


def count_sets():
    return sum(type(each) is AttrSet for each in gc.get_objects())


def test_the_hosts_settings_and_frozen_objects_stay():
    before = (gc.get_threshold(), gc.callbacks.copy())
    gc.freeze()
    try:
        frozen = gc.get_freeze_count()
        nixpoly.loads(LIVE, attr="size")
        assert 0.9 * frozen < gc.get_freeze_count() <= frozen
    finally:
        gc.unfreeze()
    nixpoly.loads(LIVE, attr="size")
    assert (gc.get_threshold(), gc.callbacks) == before
    assert gc.get_freeze_count() < 1000


def test_garbage_does_not_pile_up_during_an_evaluation():
    gc.collect()
    loop = "builtins.foldl' (sum: n: let s = { inherit s n; }; in sum + s.s.n) 0"
    expression = f"builtins.seq ({loop} (builtins.genList (n: n) 400000)) (builtins.count 0)"
    assert nixpoly.loads(expression, builtins={"count": lambda _: count_sets()}) < 100_000


def test_the_hosts_garbage_is_collected_during_an_evaluation():
    def litter(_):
        first = weakref.ref(Cycle())
        for _ in range(300_000):
            Cycle()
        return first() is None

    assert nixpoly.loads("builtins.litter 0", builtins={"litter": litter})


def test_reloading_frees_the_earlier_evaluations():
    for _ in range(5):
        nixpoly.loads(LIVE, attr="size")
    assert count_sets() < 2.5 * 250_000


def script(text, folder):
    start = f"import nixpoly\nvalue = nixpoly.Evaluator().eval({LIVE!r})\nvalue['size']\n"
    command = [sys.executable, "-c", start + text]
    done = subprocess.run(command, cwd=folder, env=child_environment(), capture_output=True)
    assert not done.stderr
    return done.stdout


def test_python_exits_without_searching_the_heap(tmp_path):
    spared = "import atexit, gc\natexit._run_exitfuncs()\nprint(gc.get_freeze_count() > 500000)"
    assert script(spared, tmp_path) == b"True\n"


def test_finalizers_still_run_at_exit(tmp_path):
    script("file = open('left', 'w')\nfile.write('open')\ndef cycle(): pass", tmp_path)
    assert (tmp_path / "left").read_text() == "open"
    last = "class Last:\n def __del__(self): print('finalized')\nlast = Last()\nlast.me = last"
    assert script(last, tmp_path) == b"finalized\n"
