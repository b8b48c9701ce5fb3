"""The time limit, the memory limit, cancellation, and the fixed limits on values."""

import gc
import random
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import evaluate, failure, on_cpython

import nixpoly
from nixpoly.formats.display import display
from nixpoly.formats.nix import to_nix
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import CancelledError, LimitError, NixError, TimeLimitError
from nixpoly.runtime.evaluation import boundary
from nixpoly.runtime.limits.alarms import alarms
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.operations.deep import force_deep
from nixpoly.runtime.operations.signatures import Builtin
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.values import force
from nixpoly.system.process import collector

PRELUDE = """let
  inherit (builtins) all foldl' genericClosure genList seq tryEval;
  many = genList (n: n) 100000;
  tree = n: if n == 0 then [ ] else let t = tree (n - 1); in [ t t ];
in """
ENDLESS = [
    "let f = n: if n < 2 then n else f (n - 1) + f (n - 2); in f 100",
    "let f = n: f (n + 1); in f 0",
    "let f = n: g n; g = n: f n; in f 0",
    "all (a: all (b: all (c: c >= 0) many) many) many",
    "foldl' (a: _: foldl' builtins.add a many) 0 many",
    "foldl' (list: n: if list ++ many ++ many == [ ] then [ ] else list ++ [ n ]) [ ] many",
    "tree 60 == tree 60",
    "toString (tree 60)",
    "builtins.toJSON (tree 60)",
    "builtins.toXML (tree 60)",
    "genericClosure { startSet = [ { key = 0; } ]; operator = e: [ { key = e.key + 1; } ]; }",
    "let f = n: if n == 0 then 0 else seq (tryEval (f (n - 1))) (f (n - 1)); in f 99",
]


@pytest.mark.parametrize("expr", ENDLESS)
def test_the_time_limit_stops_any_computation(expr):
    error = failure(f"builtins.tryEval ({PRELUDE}{expr})", time_limit=0.1, max_tail_calls=1 << 60)
    assert (error.kind, error.message) == (
        "time-limit",
        "evaluation exceeded the time limit of 0.1 s",
    )
    assert alarms == []


@on_cpython
def test_a_search_for_garbage_that_is_due_leaves_no_alarm_behind(monkeypatch):
    """The collector asks for one after a batch of objects, which here follows the last poll."""
    monkeypatch.setattr(collector, "_LARGE_HEAP", 0)
    monkeypatch.setattr(boundary._collector, "_survivors", 0)
    asked = []

    def allocate():
        kept = []
        while not alarms and len(kept) < 4_000_000:
            kept.append([])
        asked.extend(alarms)

    Interpreter(Settings()).run(allocate)
    assert (len(asked), alarms) == (1, [])


def test_a_deep_evaluator_takes_no_depth_from_one_in_another_thread():
    down = "down = end: n: if n == 0 then end 0 else 1 + down end (n - 1)"
    is_deep, is_done = threading.Event(), threading.Event()

    def rest(n):
        is_deep.set()
        is_done.wait()
        return n

    def go_deep():
        try:
            return nixpoly.Evaluator().eval(f"let {down}; in down")(rest, 45_000)
        finally:
            is_deep.set()

    with ThreadPoolExecutor(1) as pool:
        other = []

        def start_other(n):
            other.append(pool.submit(go_deep))
            is_deep.wait()
            return n

        try:
            first = nixpoly.Evaluator().eval(f"let {down}; in start: down (n: n) (start 9900)")
            assert first(start_other) == 9900
        finally:
            is_done.set()
        assert other[0].result() == 45_000


@pytest.mark.parametrize(
    ("builtin", "element"),
    [
        ("all f", "true"),
        ("any f", "false"),
        ("filter f", "true"),
        ("partition f", "true"),
        ("groupBy f", '"a"'),
        ("concatMap f", "[ ]"),
        ("foldl' trace 0", "0"),
    ],
)
def test_a_builtin_polls_in_its_own_loop(builtin, element):
    """The function that it calls is a builtin too, so no compiled code could poll in its place."""
    traces = []

    def cancel(line):
        traces.append(line)
        nix.cancel()

    nix = Interpreter(Settings(log=cancel))
    source = Source(f"with builtins; let f = trace 0; in {builtin} [ {f'{element} ' * 20}]")
    with pytest.raises(CancelledError):
        nix.run(lambda: nix.evaluate(source))
    assert len(traces) == 1


def test_the_memory_limit_stops_growth():
    expr = "let f = l: let m = builtins.genList isNull 999; in builtins.seq m (f [ l m ]); in f [ ]"
    gc.collect()  # On the JVM, the garbage of earlier tests would add to what is allowed.
    error = failure(f"builtins.tryEval ({expr})", memory_limit=50 << 20)
    assert error.message == "evaluation exceeded the memory limit of 50 MiB"


def test_each_call_has_its_own_time():
    nix = Interpreter(Settings(time_limit=0.2))
    with pytest.raises(TimeLimitError):
        nix.run(lambda: nix.evaluate(Source(ENDLESS[0])))
    assert nix.run(lambda: nix.evaluate(Source("(x: x + 1) 1"))) == 2


def test_another_thread_can_cancel_and_disturbs_no_one_else():
    started = threading.Event()
    nix = Interpreter(Settings(log=lambda _: started.set()))
    outcome = []

    def work():
        try:
            nix.run(lambda: nix.evaluate(Source(f"builtins.trace 1 ({ENDLESS[0]})")))
        except CancelledError as error:
            outcome.append(error.kind)

    thread = threading.Thread(target=work)
    thread.start()
    started.wait()
    nix.cancel()
    assert evaluate("let f = n: if n == 0 then 0 else 1 + f (n - 1); in f 500") == "500"
    thread.join()
    assert outcome == ["cancelled"]


@pytest.mark.parametrize("seed", range(20))
def test_a_cancelled_thunk_can_be_forced_again(seed):
    """Wherever evaluation is stopped, and however often, it ends with the right value."""
    rng = random.Random(seed)
    stops = set(rng.sample(range(30), 6))

    def tick(value: "int"):
        if value in stops:
            stops.remove(value)
            nix.cancel()
        return value

    nix = Interpreter(Settings())
    source = Source("""tick: let
      table = builtins.genList (n: if n < 2 then tick n else at (tick n - 1) + at (n - 2)) 30;
      at = n: (x: x) (builtins.elemAt table n);
    in { result = at 29; }""")
    root = nix.run(lambda: call(nix.evaluate(source), Builtin("tick", tick).value))
    cancelled = 0
    while True:
        try:
            result = nix.run(lambda: force(root.attrs["result"]))
            break
        except CancelledError:
            cancelled += 1
    assert result == 514229
    assert cancelled >= 3


@pytest.mark.parametrize("bad", ['throw "no"', 'abort "no"', "1 / 0", "assert false; 1", "self.b"])
def test_a_failed_thunk_fails_alike_when_forced_again(bad):
    nix = Interpreter(Settings())
    source = Source(f"let self = {{ a = self.b + 1; b = {bad}; }}; in self")
    root = nix.run(lambda: nix.evaluate(source))
    seen = set()
    for _ in range(3):
        with pytest.raises(NixError) as caught:
            nix.run(lambda: force_deep(root))
        seen.add((caught.value.kind, caught.value.message, caught.value.column))
    assert len(seen) == 1


@pytest.mark.parametrize(
    "expr",
    [
        "builtins.genList (n: n) 1000000000000",
        "builtins.genList toString 1000000000000",
        "let f = l: builtins.seq l (f (l ++ l)); in f [ 1 ]",
        f"{PRELUDE} builtins.concatLists (genList (_: many) 200)",
        f"{PRELUDE} builtins.concatMap (_: many) (genList (n: n) 200)",
    ],
)
def test_lists_have_a_limit(expr):
    assert failure(expr).kind == "limit"


@pytest.mark.parametrize("double", ["s + s", '"${s}${s}"'])
def test_strings_have_a_limit(double):
    error = failure(f'let f = s: builtins.seq s (f ({double})); in f "abc"')
    assert error.kind == "limit"


@on_cpython
def test_no_setting_of_the_process_stays_changed():
    before = (sys.getrecursionlimit(), gc.get_threshold(), gc.isenabled())
    evaluate("1", max_call_depth=50_000)
    failure("1 / 0")
    assert (sys.getrecursionlimit(), gc.get_threshold(), gc.isenabled()) == before


@pytest.mark.parametrize("limit", [10_000, 10_001, 20_000])
def test_a_greater_depth_limit_refuses_no_more(limit):
    expr = "let f = n: if n == 0 then 0 else 1 + f (n - 1); in f 30000"
    assert evaluate(expr, max_call_depth=limit) == "30000"


@pytest.mark.parametrize("write", ["toJSON", "toXML", "toTOML"])
def test_writers_stop_at_the_size_of_a_string(write, monkeypatch):
    """They must stop as they go, so the last member is never reached."""
    for module in ("runtime.limits.sizes", "formats.json.writer", "formats.xml"):
        monkeypatch.setattr(f"nixpoly.{module}.MAX_STRING_BYTES", 5000)
    items = f"""[ {f'"{"x" * 100}" ' * 60} (throw "too late") ]"""
    assert failure(f"builtins.{write} {{ a = {items}; }}").kind == "limit"


@pytest.mark.parametrize("member", ["long", "{ ${long} = 1; }"])
def test_the_display_of_a_value_stops_at_the_size_of_a_string(member, monkeypatch):
    monkeypatch.setattr("nixpoly.runtime.limits.sizes.MAX_STRING_BYTES", 5000)
    source = Source(f'let long = "{"x" * 100}"; in builtins.genList (n: {member}) 60')
    interpreter = Interpreter(Settings())
    with pytest.raises(LimitError, match="the limit is 5000"):
        interpreter.run(lambda: display(interpreter.evaluate(source), whole=True, colour=False))
    with pytest.raises(LimitError, match="the limit is 5000"):
        interpreter.run(lambda: to_nix(force_deep(interpreter.evaluate(source))))


def test_split_version_has_the_limit_on_lists(monkeypatch):
    assert evaluate(f'builtins.splitVersion "{"-" * 300}1.a2--b"') == '[ "1" "a" "2" "b" ]'
    for module in ("runtime.limits.sizes", "builtins.versions"):
        monkeypatch.setattr(f"nixpoly.{module}.MAX_LIST_LENGTH", 100)
    assert failure(f'builtins.splitVersion "{"1." * 200}"').kind == "limit"
