"""What GraalPy's JIT needs of the runtime, and what only GraalPy does."""

import random
import sys
from unittest import mock

import pytest
from fuzz import fuzz_parser
from support import ROOT, evaluate

import nixpoly
from nixpoly.generated.rules import RULES
from nixpoly.runtime import values
from nixpoly.runtime.incremental import forcing
from nixpoly.runtime.operations import calls, operators
from nixpoly.runtime.positions import Source
from nixpoly.runtime.values import functions
from nixpoly.syntax import replay, scanner
from nixpoly.syntax.driver import Mismatch, drive
from nixpoly.syntax.parser import parse
from nixpoly.syntax.printer import show
from nixpoly.system.platform import machine

pytestmark = pytest.mark.skipif(sys.implementation.name != "graalpy", reason="only for GraalPy")

LARGEST_SPLIT = 200  # Truffle copies a function of so many bytes for each of its callers.
HELPERS = [
    *(values.Thunk.force, values.force, calls.call, calls.call2, calls.run_call, calls.run_call2),
    *(functions.resume1, functions.resume2, functions.resume3, functions.resume_last),
    *(operators.member, operators.look_up_member, operators.run_select, forcing.force),
]


@pytest.mark.parametrize("helper", HELPERS, ids=lambda helper: helper.__qualname__)
def test_a_shared_helper_is_small_enough_to_be_split(helper):
    size = max(end for _, end, _ in helper.__code__.co_lines())
    assert 10 < size <= LARGEST_SPLIT


@pytest.mark.parametrize(
    "failing",
    [
        'throw "no"',
        "assert false; 1",
        'let s = { a = throw "no"; }; in builtins.deepSeq { b = s.a; } 1',
        'builtins.addErrorContext "here" (builtins.toJSON [ (throw "no") ])',
        'let x = throw "no"; in if (builtins.tryEval x).success then 1 else x',
        '"${derivation { name = "a"; system = "b"; builder = throw "no"; }}"',
    ],
)
def test_a_caught_error_is_never_asked_of_python(failing, monkeypatch):
    """To ask would make the frames on the stack escape, and their functions slow for good."""
    asked, exception = [], sys.exception
    monkeypatch.setattr(sys, "exception", lambda: asked.append(1) or exception())
    tried = f"map (_: (builtins.tryEval ({failing})).success) [ 1 2 ]"
    assert (evaluate(tried), asked) == ("[ false false ]", [])


ROOT_METHOD = f"exit{RULES[0].capitalize()}"


class Recorder:
    """A listener that notes all that it is told."""

    def __init__(self):
        self.heard = []

    def __getattr__(self, rule):
        def on_exit(context, parent):
            # The first rule has no first token.
            self.heard.append((rule, context[1:] if rule == ROOT_METHOD else context.copy()))
            return len(self.heard)

        return on_exit


def printed_tree(text):
    try:
        return show(parse(Source(text), fuzz_parser.SETTINGS, lambda *_: None), str)
    except nixpoly.NixError as error:
        return str(error)


def test_java_runs_the_grammars_tables_as_python_does(monkeypatch):
    monkeypatch.setattr(replay, "SHORTEST_TEXT", 0)
    rng = random.Random(1)
    texts = [fuzz_parser.expression(rng, 3) for _ in range(60)]
    texts += [fuzz_parser.mutate(rng, text) for text in texts]
    texts += [file.read_text("latin-1") for file in (ROOT / "examples").rglob("*.nix")]
    accepted = 0
    for text in texts:
        in_python, in_java = Recorder(), Recorder()
        try:
            expected = drive(scanner.scan(text), in_python)
        except Mismatch:
            expected, in_python.heard = None, []
        assert (replay.replay(text, in_java), in_java.heard) == (expected, in_python.heard), text
        accepted += expected is not None
        with mock.patch.object(replay, "replay", lambda *_: None):
            tree = printed_tree(text)
        assert printed_tree(text) == tree, text
    assert 40 < accepted < len(texts)


@pytest.mark.skipif(sys.platform != "linux", reason="only for Linux")
def test_a_memory_limit_needs_no_java_class(monkeypatch):
    """The native GraalPy cannot look one up."""
    monkeypatch.setattr(machine, "java_class", lambda name: None)
    with open("/proc/self/status") as status:
        resident = next(int(line.split()[1]) for line in status if line.startswith("VmRSS"))
    assert machine.memory_in_use() == pytest.approx(resident << 10, rel=0.2)
    assert nixpoly.loads("builtins.length (builtins.genList toString 9999)", memory_limit=1 << 30)


def test_a_host_may_raise_one_error_twice():
    error = nixpoly.ThrownError("twice")

    def fail(_):
        raise error

    with pytest.raises(nixpoly.ThrownError, match="twice"):
        nixpoly.Evaluator().eval("f: builtins.seq (builtins.tryEval (f 1)) (f 2)")(fail)
