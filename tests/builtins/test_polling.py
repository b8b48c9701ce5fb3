"""No builtin runs on for long without polling, so every limit and cancellation holds inside it.

The test counts the lines of Python that run between two polls, which needs no clock. It gives each
builtin large arguments of every kind. One cheap pass over an argument may go without a poll.
A call that fails is not measured, so each builtin must accept at least one of the calls.
"""

import contextlib
import itertools
import sys

import pytest
from sources import write
from support import on_cpython

from nixpoly.builtins.registry import all_builtins
from nixpoly.formats import reading
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import AbortError, NixError, ThrownError
from nixpoly.runtime.limits.alarms import alarms
from nixpoly.runtime.operations.calls import call_all
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import from_host

SIZE = 600
MOST_LINES = 6 * SIZE
PRELUDE = f"""with builtins; let
  each = f: genList (n: f (toString n)) {SIZE};
  set = listToAttrs (each (name: {{ inherit name; value = name; }}));
  text = f: concatStringsSep "" (each f);
  drv = more: derivation ({{ name = "a"; system = "s"; builder = "b"; }} // more);
  sources = text (n: toFile "s${{n}}" "");
  inputs = text (n: (drv {{ name = "d${{n}}"; }}).outPath);
  outputs = each (n: "o${{n}}");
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
DERIVATIONS = [
    f'({{ name = "a"; system = "s"; builder = "b"; }} // {more})'
    for more in (
        "set",
        "set // { __structuredAttrs = true; }",
        "{ args = each (n: n); }",
        "{ inherit outputs; }",
        "{ inherit outputs; __structuredAttrs = true; }",
        "{ inherit outputs; __contentAddressed = true; }",
        "{ inherit sources inputs; }",
        '{ paths = text (n: (drv { name = "d${n}"; }).drvPath); }',
        "{ closure = (drv { inherit inputs; }).drvPath; }",
        "{ all = toString (drv { inherit outputs; }).all; }",
    )
]
CONTEXTS = ["sources", "inputs", "(toString (drv { inherit outputs; }).all)"]
BARE_DRV = "(unsafeDiscardOutputDependency (drv { }).drvPath)"
# The fixture `folder` holds these.
FOLDERS, FILES = ["./many"], ["./long", '(toFile "a" sources)']
LONG_PATH = '"/${text (_: "../")}"'
# These builtins accept none of the arguments above, or need others to do much work. For each
# parameter there is a list of arguments, and every call must succeed.
OWN_ARGUMENTS = {
    **{name: [["7"], ["2"]] for name in ("add", "sub", "mul", "div", "mod")},
    **{name: [["1.5"]] for name in ("neg", "ceil", "floor", "round")},
    "assert": [["true"], ANY],
    "elemAt": [LISTS, ["2"]],
    "getAttr": [['"1"'], ["set"]],
    "getContext": [CONTEXTS],
    "appendContext": [['"a"', "sources"], [f"(getContext {each})" for each in CONTEXTS]],
    "unsafeDiscardOutputDependency": [CONTEXTS],
    "addDrvOutputDependencies": [[BARE_DRV]],
    "derivation": [DERIVATIONS],
    "derivationStrict": [DERIVATIONS],
    "outputOf": [[BARE_DRV], ['"out"']],
    "hashString": [['"sha256"', '"blake3"'], STRINGS[:2]],
    "hashFile": [['"sha256"', '"blake3"'], FILES],
    "convertHash": [['{ hash = hashString "md5" ""; hashAlgo = "md5"; toHashFormat = "nix32"; }']],
    "flakeRefToString": [['{ type = "path"; path = "/${text (n: "a ${n}/")}a"; }']],
    "toPath": [[LONG_PATH]],
    "toFile": [['"a"'], [*STRINGS, "sources"]],
    "storePath": [['(toFile "a" sources)']],
    "readFile": [FILES],
    "readDir": [FOLDERS],
    "readFileType": [[*FILES, *FOLDERS]],
    "pathExists": [[*FILES, *FOLDERS, LONG_PATH]],
    "findFile": [
        ["(each (n: { prefix = n; path = ./many; }) ++ [ { path = ./.; } ])"],
        ['"long"'],
    ],
    "filterSource": [["(_: _: true)", "lessThan"], FOLDERS],
    "path": [["{ path = ./many; }", "{ path = ./long; recursive = false; }"]],
}
# For these builtins, the error is the result.
INTENDED_ERRORS = {"throw": [ThrownError], "abort": [AbortError]}
# These run other Nix code or use the network. The tests of limits and of fetchers stop them.
OUTSIDE = ("fetch", "getFlake", "import", "scopedImport")
BUILTINS = [
    name
    for name, each in all_builtins().items()
    if (each.parameters or name in OWN_ARGUMENTS) and not name.startswith(OUTSIDE)
]


def longest_stretch(nix, function, arguments, intended_errors):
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

    with contextlib.suppress(*intended_errors):
        nix.run(run)
    return worst


class Caller:
    """An evaluator that measures calls, and computes each argument once."""

    def __init__(self, folder):
        features = frozenset(("blake3-hashes", "ca-derivations", "dynamic-derivations"))
        settings = Settings(
            log=lambda text: None, memory_limit=1 << 40, trusted=True, features=features
        )
        self.nix = Interpreter(settings)
        self.folder = folder
        self.values = {}

    def value(self, text):
        if text not in self.values:
            source = Source(PRELUDE + text, folder=from_host(str(self.folder)))
            self.values[text] = self.nix.run(lambda: self.nix.evaluate(source))
        return self.values[text]

    def measure(self, name, texts):
        function = self.value(f'builtins."{name}"')
        arguments = [self.value(text) for text in texts]
        return longest_stretch(self.nix, function, arguments, INTENDED_ERRORS.get(name, ()))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    files = {"long": "line\n" * 10 * SIZE, **{f"many/{n}": "" for n in range(SIZE)}}
    return write(tmp_path_factory.mktemp("polling"), files)


@pytest.fixture(scope="module")
def caller(folder):
    return Caller(folder)


@on_cpython
@pytest.mark.parametrize("name", BUILTINS)
def test_a_builtin_polls(name, caller, folder, monkeypatch):
    for module in ("reading", "json.reader", "toml"):
        monkeypatch.setattr(f"{reading.__package__}.{module}.LONG_TEXT", 200)
    choices = [BY_TYPE.get(kind, ANY) for kind in all_builtins()[name].parameters]
    if name in ("match", "split"):
        choices[0] = PATTERNS
    measured, gaps = 0, []
    for texts in itertools.product(*OWN_ARGUMENTS.get(name, choices)):
        try:
            lines, place = caller.measure(name, texts)
        except NixError:
            if name in OWN_ARGUMENTS:
                raise
            continue
        measured += 1
        if lines > MOST_LINES:
            # Python's imports are done by now. A new evaluator remembers nothing of the first call.
            lines, place = Caller(folder).measure(name, texts)
        if lines > MOST_LINES:
            gaps.append(f"{lines} lines up to {place} with {texts}")
    assert measured, "every call failed; add arguments that it accepts to OWN_ARGUMENTS"
    assert not gaps, "\n".join(gaps)
