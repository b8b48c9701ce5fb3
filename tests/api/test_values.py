"""The Python API: values in both directions, callbacks and errors."""

import copy
import enum
import json
import os
import pickle
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from support import only_for_cpython

import nixpoly
from nixpoly import Evaluator, NixError, loads, to_python

DERIVATION = 'derivation { name = "a"; system = "x"; builder = "/bin/sh"; }'


@pytest.fixture
def nix():
    return Evaluator()


def test_loads_gives_what_json_would():
    text = '{ b = [ 1 2.5 null true "é" ]; a.c = { }; big = 9223372036854775807; }'
    data = loads(text)
    assert data == json.loads(loads(f"builtins.toJSON {text}"))
    assert list(data) == ["a", "b", "big"]
    assert (type(data), type(data["b"]), type(data["b"][3])) == (dict, list, bool)


def test_loads_gives_paths_and_derivations_as_plain_strings():
    path, output = loads(f"[ /a/../b ({DERIVATION}) ]")
    assert (path, type(path), type(output)) == ("/b", str, str)
    assert output == loads(f"({DERIVATION}).outPath")


def test_shared_values_are_copied_apart():
    first, second = loads("let a = [ 1 ]; in [ a a ]")
    assert first == second
    assert first is not second


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("{ a = [ 0 { f = x: x; } ]; }", nixpoly.NixTypeError, "a function at 'a[1].f'"),
        ("let a = { b = [ a ]; }; in a", nixpoly.InfiniteRecursionError, "itself at 'b[0]'"),
        ("let f = n: [ (f (n + 1)) ]; in f 0", nixpoly.StackOverflowError, "stack overflow"),
    ],
)
def test_what_is_not_data(text, kind, message):
    with pytest.raises(kind) as caught:
        loads(text, max_call_depth=100)
    assert message in caught.value.message


def test_source_as_people_save_it():
    for text in ['\ufeff"é"', '"é"'.encode(), '"é"'.encode("utf-8-sig"), '"é"'.encode("utf-16")]:
        assert loads(text) == "é"


def test_text_crosses_as_utf8_and_other_bytes_survive(nix):
    length = nix.eval("builtins.stringLength")
    assert length("é😀") == 6
    half = nix.eval('builtins.substring 0 1 "é"')
    assert half == "\udcc3"
    assert nix.eval("a: b: a + b")(half, b"\xa9") == "é"
    assert nix.eval("s: { ${s} = 1; }")("é")["é"] == 1


def test_a_set_is_a_lazy_read_only_mapping(nix):
    view = nix.eval('{ b = throw "no"; a = 1 + 1; items = 3; }')
    assert isinstance(view, Mapping)
    assert (list(view), len(view), "b" in view, 1 in view) == (["a", "b", "items"], 3, True, False)
    assert (view["a"], view.get("z", 4)) == (2, 4)
    assert "thunk" in repr(view)
    assert not callable(view)
    with pytest.raises(KeyError):
        view["\ud800"]
    with pytest.raises(TypeError):
        view["a"] = 1
    with pytest.raises(nixpoly.ThrownError) as caught:
        view["b"]
    assert (caught.value.line, caught.value.column) == (1, 7)
    assert caught.value.trace[0].message == "while evaluating the attribute 'b'"


def test_a_list_is_a_lazy_sequence(nix):
    view = nix.eval('[ (throw "no") (1 + 1) (1 + 2) ]')
    assert isinstance(view, Sequence)
    assert (len(view), view[-1], view[1:], view.index(3, 1)) == (3, 3, [2, 3], 2)
    assert len(view[::-1]) == 3
    with pytest.raises(IndexError):
        view[3]
    with pytest.raises(nixpoly.ThrownError):
        list(view)


def test_views_compare_by_content(nix):
    view = nix.eval("{ a = [ 1 { b = 2; } ]; }")
    assert view == {"a": [1, {"b": 2}]} == nix.eval("{ a = [ 1 { b = 2; } ]; }")
    assert view != {"a": [1, {"b": 3}]}
    assert view != {"z": 1}
    cyclic = "let a = { b = [ a ]; }; in a"
    assert nix.eval(cyclic) == nix.eval(cyclic)
    endless = "let f = n: [ (f (n + 1)) ]; in f 0"
    shallow = Evaluator(max_call_depth=50)
    with pytest.raises(nixpoly.StackOverflowError):
        assert shallow.eval(endless) == shallow.eval(endless)


@pytest.mark.parametrize(
    ("module", "name", "public"),
    [
        ("nixpoly.runtime.errors", "ThrownError", nixpoly.ThrownError),
        ("nixpoly.runtime.errors", "Frame", nixpoly.Frame),
        ("nixpoly.runtime.positions", "Position", object),
        ("nixpoly.runtime.positions", "Source", object),
        ("nixpoly.host.errors", "ValidationError", nixpoly.ValidationError),
        ("nixpoly.host.errors", "InternalError", nixpoly.InternalError),
        ("nixpoly.host.strings", "NixString", nixpoly.NixString),
        ("nixpoly.host.strings", "NixPath", nixpoly.NixPath),
        ("nixpoly.formats.reading", "NullByteError", nixpoly.EvalError),
        ("nixpoly.store.fetch.http", "DownloadError", nixpoly.EvalError),
        ("nixpoly.store.fetch.gitprogram", "GitError", nixpoly.EvalError),
    ],
)
def test_the_names_in_pickles_of_any_release_still_load(module, name, public):
    found = pickle.loads(f"c{module}\n{name}\n.".encode())
    assert found.__name__ == name
    assert issubclass(found, public)


def test_views_copy_but_do_not_pickle(nix):
    view = nix.eval("{ a = 1; }")
    assert copy.deepcopy([view])[0] is view
    with pytest.raises(TypeError, match="to_python"):
        pickle.dumps(view)


def test_calls(nix):
    add = nix.eval("a: b: a + b")
    assert add(1, 2) == add(1)(2) == 3
    assert nix.eval("a: { b, self ? 1 }: a + b + self")(1, b=2, self=3) == 6
    assert nix.eval("{ a ? 1 }: a")() == 1
    assert nix.eval("{ n = 2; __functor = self: x: self.n * x; }")(4) == 8
    assert nix.eval("builtins.map")(add(1), (1, 2)) == [2, 3]
    assert "lambda" in repr(add)
    with pytest.raises(nixpoly.NixTypeError, match="not a function"):
        add(1, 2, 3)


class Colour(enum.Enum):
    RED = "red"


class Level(enum.IntEnum):
    HIGH = 3


class Text(str):
    pass


@dataclass
class Point:
    x: int
    y_axis: int = field(metadata={"nix": "y-axis"})


@pytest.mark.parametrize(
    ("thing", "text"),
    [
        (None, "null"),
        (True, "true"),
        (-(2**63), "-9223372036854775807 - 1"),
        (1.0, "1.0"),
        (Text("a"), '"a"'),
        (b"a", '"a"'),
        (Colour.RED, '"red"'),
        (Level.HIGH, "3"),
        (range(2), "[ 0 1 ]"),
        ({"a": ({"b": []},)}, "{ a = [ { b = [ ]; } ]; }"),
        (Point(1, 2), "{ x = 1; y-axis = 2; }"),
        (Path("/a/../b"), "/b"),
    ],
)
def test_python_values(nix, thing, text):
    same = "x: y: x == y && builtins.typeOf x == builtins.typeOf y"
    assert nix.eval(f"({same}) ({text})")(thing) is True


@pytest.mark.parametrize(
    ("thing", "reason"),
    [
        (2**63, "int in 'a[1]' of argument 1: it does not fit in 64 bits"),
        ("a\0", "null byte"),
        ("\ud800", "lone surrogate"),
        ({1: 2}, "keys must be strings"),
        ({1}, "set in 'a[1]' of argument 1: Nix has no such type"),
        (object(), "Nix has no such type"),
    ],
    ids=range(6),
)
def test_what_nix_cannot_hold_fails_when_it_is_needed(nix, thing, reason):
    argument = {"a": [0, thing]}
    assert nix.eval("x: builtins.head x.a")(argument) == 0
    with pytest.raises(nixpoly.NixTypeError) as caught:
        nix.eval("builtins.toJSON")(argument)
    assert reason in caught.value.message


def test_a_python_mapping_is_read_lazily_and_once(nix):
    class Recording(dict):
        def __getitem__(self, key):
            reads.append(key)
            return super().__getitem__(key)

    reads = []
    assert nix.eval("x: x.a + x.a")(Recording(a=1, b=2)) == 2
    assert reads == ["a"]


def test_cyclic_and_deep_python_values(nix):
    cyclic = {"n": 1}
    cyclic["self"] = [cyclic]
    assert nix.eval("x: builtins.deepSeq x (builtins.head x.self).n")(cyclic) == 1
    deep = []
    for _ in range(20_000):
        deep = [deep]
    assert nix.eval("builtins.length")(deep) == 1
    for thing in cyclic, deep:
        with pytest.raises(nixpoly.StackOverflowError):
            Evaluator(max_call_depth=30).eval("builtins.toJSON")(thing)
    with pytest.raises(nixpoly.LimitError):
        nix.eval("builtins.length")(range(10**9))


def test_strings_and_paths_come_back_as_they_left(nix):
    string, path = nix.eval(f'[ "${{{DERIVATION}}}/bin" /a ]')
    has_context = nix.eval("builtins.hasContext")
    assert isinstance(string, nixpoly.NixString)
    assert (has_context(string), has_context(str(string))) == (True, False)
    assert nix.eval("f: s: builtins.hasContext (f s)")(lambda text: text, string)
    assert (path, os.fspath(path), nix.eval("builtins.typeOf")(path)) == ("/a", "/a", "path")


@pytest.mark.parametrize(
    ("function", "call", "result"),
    [
        (lambda a, b, c, d, e: a + b + c + d + e, "f 1 2 3 4 5", 15),
        (lambda a, b: a - b, "map (f 10) [ 1 2 ]", [9, 8]),
        (lambda a: lambda b: a - b, "f 3 1", 2),
        (lambda a, b=5: a + b, "f 1", 6),
        (lambda: 7, "f null", 7),
        (lambda *all: len(all), "f 0", 1),
        (lambda *, a, b=2: a + b, "f { a = 1; }", 3),
        (lambda a, *, b: a + b, "f 1 { b = 2; }", 3),
        (lambda **named: sorted(named), "f { b = 1; a = 1; }", ["a", "b"]),
        (lambda g, s: g(s["a"]), 'f (x: x + 1) { a = 1; b = throw "no"; }', 2),
        (len, "f [ 1 2 ]", 2),
        ("a".__add__, 'f "b"', "ab"),
        (len, "[ (builtins.isFunction f) (builtins.functionArgs f) ]", [True, {}]),
    ],
)
def test_callbacks(nix, function, call, result):
    assert nix.eval(f"f: {call}")(function) == result


@pytest.mark.parametrize(
    "error",
    [KeyError("k"), IndexError(), TypeError(), OSError(), MemoryError(), KeyboardInterrupt()],
    ids=repr,
)
def test_a_callbacks_exception_comes_back_as_itself(nix, error):
    def fail(_):
        raise error

    views = nix.eval("f: { a = (builtins.tryEval (1 + f 0)).value; b = [ (f 0) ]; }")(fail)
    for read in (lambda: views.get("a"), lambda: list(views["b"]), lambda: to_python(views)):
        with pytest.raises(type(error)) as caught:
            read()
        assert caught.value is error
    assert nix.eval("1 + 1") == 2


def test_a_thunk_can_be_forced_again_after_a_callback_failed(nix):
    answers = []
    view = nix.eval("f: { a = f 0; }")(lambda _: answers.pop())
    with pytest.raises(IndexError):
        view["a"]
    answers.append(1)
    assert view["a"] == view["a"] == 1


def test_nix_errors_pass_through_callbacks(nix):
    def refuse(_):
        raise nixpoly.ThrownError("não ✓")

    attempt = nix.eval('f: (builtins.tryEval (f (x: throw "no"))).success')
    assert attempt(lambda g: g(1)) is False
    assert attempt(refuse) is False
    with pytest.raises(nixpoly.ThrownError) as caught:
        nix.eval("f: f 1")(refuse)
    assert caught.value.message == "não ✓"
    assert "while calling the 'refuse' builtin" in [frame.message for frame in caught.value.trace]


def test_recursion_through_callbacks_ends_in_a_result_or_a_nix_error(nix):
    count = nix.eval("let go = f: n: if n == 0 then 0 else 1 + f (go f) (n - 1); in go")
    assert count(lambda go, n: go(n), 100) == 100
    with pytest.raises(nixpoly.StackOverflowError):
        count(lambda go, n: go(n), 100_000)
    assert count(lambda go, n: go(n), 100) == 100


@only_for_cpython("slow, and about the C stack")
def test_a_callback_that_never_stops_recursing_is_a_nix_error(nix):
    def size(view):
        return sum(size(member) for member in view.values())

    for text in "let a = { inherit a; }; in a", "let a = _: { b = a 0; }; in a 0":
        with pytest.raises(nixpoly.StackOverflowError):
            nix.eval(f"f: f ({text})")(size)


def test_deep_nix_recursion_works_inside_a_callback(nix):
    text = "f: f (let go = n: if n == 0 then 0 else 1 + go (n - 1); in go)"
    assert nix.eval(text)(lambda go: go(9000)) == 9000


def test_callbacks_work_at_the_bottom_of_deep_recursion(nix):
    count = nix.eval("f: let go = n: if n == 0 then 0 else f 1 + go (n - 1); in go 9000")
    assert count(lambda n: n) == 9000


def test_extra_builtins():
    nix = Evaluator(builtins={"twice": lambda n: 2 * n, "site": {"name": "é"}})
    assert nix.eval("[ (builtins.twice 2) builtins.site.name ]") == [4, "é"]
    assert Evaluator().eval("builtins ? twice") is False


def test_an_extra_builtin_replaces_a_standard_one():
    assert loads("builtins.length [ ]") == 0
    assert loads("builtins.length [ ]", builtins={"length": lambda _: 7}) == 7


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("(", nixpoly.ParseError),
        ("a", nixpoly.UndefinedVariableError),
        ('1 + "a"', nixpoly.EvalError),
        ("1 2", nixpoly.NixTypeError),
        ("{ }.a", nixpoly.MissingAttributeError),
        ('throw "a"', nixpoly.ThrownError),
        ('abort "a"', nixpoly.AbortError),
        ("assert false; 1", nixpoly.NixAssertionError),
        ("let a = a; in a", nixpoly.InfiniteRecursionError),
        ("import /a", nixpoly.AccessError),
    ],
)
def test_kinds_of_errors(text, kind):
    with pytest.raises(kind) as caught:
        loads("\n" + text)
    error = caught.value
    assert isinstance(error, NixError)
    assert (error.file, error.line) == ("«string»", 2)
    assert error.message in str(error)
    twin = pickle.loads(pickle.dumps(error))
    assert (type(twin), twin.message, twin.line) == (type(error), error.message, 2)


def test_a_stray_exception_is_reported_as_a_bug(nix, monkeypatch):
    monkeypatch.setattr("nixpoly.interpreter.Interpreter.evaluate", lambda *_: {}["é"])
    with pytest.raises(nixpoly.InternalError, match="bug in nixpoly: KeyError: 'é'") as caught:
        nix.eval("1")
    assert isinstance(caught.value.__cause__, KeyError)


def test_every_public_name_exists():
    assert all(getattr(nixpoly, name).__name__ == name for name in nixpoly.__all__)
    assert not hasattr(nixpoly, "Interpreter")


@only_for_cpython("starts a second interpreter")
@pytest.mark.parametrize("name", nixpoly.__all__[::5])
def test_names_are_imported_on_first_use(name):
    code = f"import sys, nixpoly; assert 'nixpoly.runtime' not in sys.modules; nixpoly.{name}"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])


def test_a_callbacks_stop_iteration_does_not_cut_a_list_short():
    source = iter([10])
    items = nixpoly.Evaluator().eval("f: map f [ 1 2 3 ]")(lambda _: next(source))
    for read in (list, sum, lambda each: list(reversed(each)), lambda each: 0 in each):
        with pytest.raises(RuntimeError, match="StopIteration"):
            read(items)
