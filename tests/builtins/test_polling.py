"""No builtin runs on for long without polling, so every limit and cancellation holds inside it.

The test counts the lines of Python that run between two polls, which needs no clock. It gives each
builtin large arguments of every kind. One cheap pass over an argument may go without a poll.
"""

import contextlib
import itertools
import sys

import pytest
from support import on_cpython

from nixpoly.builtins.registry import all_builtins
from nixpoly.formats import reading
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.limits.alarms import alarms
from nixpoly.runtime.operations.calls import call_all
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.values import force

SIZE = 600
MOST_LINES = 6 * SIZE
PRELUDE = f"""with builtins; let
  each = f: genList (n: f (toString n)) {SIZE};
  set = listToAttrs (each (name: {{ inherit name; value = name; }}));
  text = f: concatStringsSep "" (each f);
  done = value: deepSeq value value;
in done """
LISTS = [
    "(each (n: n))",
    "(each fromJSON)",
    "(each (n: [ n ]))",
    "(each (n: { name = n; value = n; key = n; a = n; }))",
    "[ set set set ]",
]
STRINGS = [
    '"a"',
    '(text (n: "a-b.${n}c-"))',
    '(text (n: "a-b-c-d-"))',
    '"[${text (n: "[${n},{},[]],")}1]"',
    '(text (n: "a${n} = ${n}\\n"))',
    '(text (n: "[[a]]\\nb = [\\"${n}\\"]\\n"))',
]
SETS = ["set", "{ startSet = each (key: { inherit key; }); operator = _: [ ]; }"]
# The engine polls only where a pattern has a choice, so patterns are kept short.
PATTERNS = ['"(.|-)*"', '"-"', '"([a-c]+[0-9]*|[-.])+x"']
FUNCTIONS = ["isString", "isNull", "typeOf", "lessThan", "seq", "attrNames"]
BY_TYPE = {
    "int": [str(SIZE)],
    "NixList": LISTS,
    "AttrSet": SETS,
    "NixCallable": FUNCTIONS,
    **dict.fromkeys(("str", "PlainString", "Interpolated"), STRINGS),
}
ANY = [*LISTS, *STRINGS[:2], *SETS, *FUNCTIONS[:4]]
# These reach outside the evaluator, and the tests of files and fetchers stop them.
OUTSIDE = ("fetch", "getFlake", "import", "scopedImport", "findFile", "path", "read", "storePath")
BUILTINS = [
    name
    for name, each in all_builtins().items()
    if each.parameters and not name.startswith(OUTSIDE)
]


def longest_stretch(nix, function, arguments):
    """Return the most lines that a call runs between two polls, and where it was by then."""
    lines, worst = 0, (0, "")

    def count(frame, event, _):
        nonlocal lines, worst
        lines += event == "line"
        if lines > worst[0]:
            worst = lines, frame.f_code.co_qualname if lines <= MOST_LINES else worst[1]
        return count

    def reset():
        nonlocal lines
        lines = 0

    def run():
        nix.alarm.on_poll = reset
        alarms.append(nix.alarm)
        sys.settrace(count)
        try:
            call_all(function, arguments)
        finally:
            sys.settrace(None)
            alarms.remove(nix.alarm)

    with contextlib.suppress(NixError):
        nix.run(run)
        return worst
    return 0, ""  # Building an error's message is not what is measured.


@pytest.fixture(scope="module")
def nix():
    return Interpreter(Settings(log=lambda text: None, memory_limit=1 << 40))


@pytest.fixture(scope="module")
def values(nix):
    texts = {*ANY, *PATTERNS, *itertools.chain(*BY_TYPE.values())}
    return {text: nix.run(lambda t=text: nix.evaluate(Source(PRELUDE + t))) for text in texts}


@on_cpython
@pytest.mark.parametrize("name", BUILTINS)
def test_a_builtin_polls(name, nix, values, monkeypatch):
    for module in ("reading", "json.reader", "toml"):
        monkeypatch.setattr(f"{reading.__package__}.{module}.LONG_TEXT", 200)
    builtin = all_builtins()[name]
    choices = [BY_TYPE.get(kind, ANY) for kind in builtin.parameters]
    if name in ("match", "split"):
        choices[0] = PATTERNS
    for texts in itertools.product(*choices):
        arguments = [values[text] for text in texts]
        function = force(builtin.value)
        if longest_stretch(nix, function, arguments)[0] > MOST_LINES:
            lines, place = longest_stretch(nix, function, arguments)  # Imports are done by now.
            assert lines <= MOST_LINES, f"{place} with {texts}"
