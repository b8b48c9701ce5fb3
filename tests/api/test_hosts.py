"""Long-lived hosts: memory, pickles, forks and threads."""

import contextlib
import copy
import gc
import itertools
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from time import sleep

import pytest
from command import child_environment
from support import on_cpython

import nixpoly
from nixpoly.compiler.loading.program import Program
from nixpoly.runtime.evaluation import turns


@on_cpython
def test_programs_do_not_pile_up(tmp_path):
    def alive():
        gc.collect()
        return sum(
            type(each) is Program and "# soak" in each.source.text for each in gc.get_objects()
        )

    body = "".join(f"a{k} = map (x: x + n) [ {k} ];" for k in range(60))
    for n in range(40):
        text = f"let n = {n}; in {{ {body} }} # soak"
        (tmp_path / f"{n}.nix").write_text(text)
        (tmp_path / "changing.nix").write_text(text)
        (tmp_path / "main.nix").write_text("import ./changing.nix")
        results = (
            nixpoly.loads(text),
            nixpoly.load(tmp_path / f"{n}.nix"),
            nixpoly.load(tmp_path / "main.nix"),
        )
        assert [result["a1"] for result in results] == [[n + 1]] * 3
    assert alive() < 20


@pytest.mark.parametrize(
    "duplicate", [lambda e: pickle.loads(pickle.dumps(e)), copy.deepcopy, copy.copy]
)
def test_an_error_with_a_long_trace_travels(duplicate):
    with pytest.raises(nixpoly.ThrownError) as caught:
        nixpoly.loads('let f = n: if n == 0 then throw "x" else 1 + f (n - 1); in f 1500')
    twin = duplicate(caught.value)
    assert (type(twin), str(twin)) == (nixpoly.ThrownError, str(caught.value))
    assert list(map(repr, twin.trace)) == list(map(repr, caught.value.trace))


def test_a_copy_of_an_evaluator_is_the_same_evaluator():
    nix = nixpoly.Evaluator()
    assert copy.copy(nix).eval("f: f 1")(nix.eval("x: x + 1")) == 2


def test_an_evaluator_says_that_it_cannot_be_pickled():
    with pytest.raises(TypeError, match="one in each process"):
        pickle.dumps(nixpoly.Evaluator())


@on_cpython
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_child_is_told_of_an_evaluator_that_was_in_use():
    inside, done = threading.Event(), threading.Event()
    busy = nixpoly.Evaluator(builtins={"pause": lambda _: (inside.set(), done.wait())[1]})
    idle = nixpoly.Evaluator()
    with ThreadPoolExecutor() as pool:
        result = pool.submit(busy.eval, "builtins.pause 0")
        inside.wait()
        if not (child := os.fork()):
            signal.alarm(60)
            try:
                busy.eval("1")
            except nixpoly.NixError as error:
                os._exit(idle.eval("3") + nixpoly.loads("4") if "forked" in error.message else 1)
            finally:
                os._exit(2)
        status = os.waitpid(child, 0)[1]
        done.set()
    assert (os.waitstatus_to_exitcode(status), result.result()) == (7, True)


def test_callbacks_that_need_each_others_evaluator():
    both = threading.Barrier(2)

    def evaluator(other):
        return nixpoly.Evaluator(
            builtins={"cross": lambda _: (both.wait(), pair[other].eval("1"))[1]}
        )

    pair = [evaluator(1), evaluator(0)]
    with ThreadPoolExecutor() as pool:
        results = [pool.submit(each.eval, "builtins.cross 0") for each in pair]
    assert any("deadlock" in str(result.exception()) for result in results)


@on_cpython
def test_a_callback_that_waits_for_a_thread_that_needs_its_evaluator(monkeypatch):
    monkeypatch.setattr(turns, "PATIENCE_SECONDS", 0.4)
    with ThreadPoolExecutor() as pool:
        nix = nixpoly.Evaluator(builtins={"ask": lambda lazy: pool.submit(lazy, 1).result()})
        with pytest.raises(nixpoly.NixError, match="waits for another thread"):
            nix.eval("builtins.ask (x: x)")
    assert nix.eval("1 + 1") == 2


@on_cpython
def test_a_callback_that_waits_for_a_queue_that_nobody_else_can_fill(monkeypatch):
    monkeypatch.setattr(turns, "PATIENCE_SECONDS", 0.4)
    answers = queue.Queue()

    def answer(lazy):
        try:
            answers.put(lazy(1))
        except nixpoly.NixError as error:
            answers.put(error.message)

    def ask(lazy):
        threading.Thread(target=answer, args=[lazy]).start()
        return answers.get()

    nix = nixpoly.Evaluator(builtins={"ask": ask})
    assert "waits for another thread" in nix.eval("builtins.ask (x: x)")


@pytest.mark.parametrize(
    "pause", [lambda pool: threading.Event().wait(1), lambda pool: pool.submit(sleep, 1).result()]
)
def test_a_thread_waits_behind_a_callback_whose_wait_will_end(monkeypatch, pause):
    monkeypatch.setattr(turns, "PATIENCE_SECONDS", 0.4)
    inside = threading.Event()
    with ThreadPoolExecutor() as pool:
        nix = nixpoly.Evaluator(builtins={"pause": lambda _: (inside.set(), pause(pool), 1)[2]})
        first = pool.submit(nix.eval, "builtins.pause 0")
        inside.wait()
        assert (nix.eval("2"), first.result()) == (2, 1)


@on_cpython
def test_an_interrupt_at_any_call_leaves_the_turn_free():
    def interrupt(frame, event, _):
        if event in ("call", "c_return") and not next(countdown):
            raise KeyboardInterrupt

    turn = turns.Turn()
    with ThreadPoolExecutor() as pool:
        for calls in itertools.count():
            countdown = itertools.count(calls, -1)
            with contextlib.suppress(KeyboardInterrupt):
                sys.setprofile(interrupt)
                turn.hold(lambda: None)
                sys.setprofile(None)
                break
            assert pool.submit(turn.hold, lambda: 1).result(10) == 1
    assert calls > 4


@on_cpython
def test_a_child_finishes_an_import_that_a_lost_thread_began(tmp_path):
    (tmp_path / "slow.py").write_text("import __main__\n__main__.pause()\nnumber = 7\n")
    script = """if True:
        import os, signal, threading, nixpoly
        parent, inside = os.getpid(), threading.Event()
        pause = lambda: os.getpid() == parent and (inside.set(), threading.Event().wait())
        threading.Thread(target=__import__, args=["slow"], daemon=True).start()
        inside.wait()
        if not os.fork():
            signal.alarm(60)
            os._exit(__import__("slow").number)
        os._exit(os.waitstatus_to_exitcode(os.wait()[1]))"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=child_environment())
    assert done.returncode == 7
