"""`--list-options`, and `--json-schema` as judged by a real validator and by the module system."""

import json
import random
import re

import pytest
from command import printed
from jsonschema import Draft202012Validator
from modules import answer, write_system
from support import corpus

import nixpoly
from nixpoly.tools.explaining.options.patterns import schema_pattern

EXACT = [
    *[
        "bool",
        "int",
        "str",
        "lines",
        "nonEmptyStr",
        "singleLineStr",
        "port",
        "attrs",
        "anything",
        "raw",
        "number",
        "path",
    ],
    *[
        "ints.u8",
        "ints.s8",
        "ints.unsigned",
        "ints.positive",
        "numbers.positive",
        "numbers.nonnegative",
    ],
    "ints.between (-1) 3",
    "numbers.between 0.5 2",
    'enum [ "a" 1 true ]',
    "enum [ ]",
    'strMatching "[a-c]+(-[[:digit:]]{1,2})?"',
    'strMatching "a|b.*"',
    "passwdEntry str",
    "nullOr (either int str)",
    "oneOf [ bool (listOf int) (attrsOf str) ]",
    "nonEmptyListOf (uniq str)",
    "lazyAttrsOf (listOf bool)",
    "attrTag { a = mkOption { type = int; }; b = mkOption { type = str; }; }",
    "submodule { options.a = mkOption { type = int; default = 0; }; }",
    "submodule { freeformType = attrsOf str; options.a = mkOption { type = int; default = 0; }; }",
    "submodule { options.a.b = mkOption { default = 0; }; config._module.check = false; }",
    'let t = either int (listOf t) // { description = "tree"; }; in t',
    "let t = submodule { options.a = mkOption { type = nullOr t; default = null; }; }; in t",
]
OPEN = [
    "float",
    "attrsOf (submodule ({ name, ... }: { options.a = mkOption { type = enum [ name ]; }; }))",
    "package",
    "pathInStore",
    'strMatching ".."',
    "addCheck int (n: n != 1)",
    "addCheck port (n: n != 1)",
    "int // { check = _: true; }",
    'mkOptionType { name = "str"; check = builtins.isInt; }',
    "coercedTo int toString str",
    "either (listOf int) (listOf str)",
    "submodule { options.a = mkOption { type = int; }; }",
    "let t = _: submodule { options.a = mkOption { type = nullOr (t 0); }; }; in t 0",
]
SCALARS = [None, True, False, -129, -1, 0, 1, 3, 255, 256, 70000, 0.5, 1.5, -2.5]
SCALARS += ["", " ", "a", "ab", "b\n", "a\n", "a\nb", "abc-12", "a-123", "a:b", "/x", "é", "bé"]
# Some types take nothing that chance would come upon.
RARE = [f"/nix/store/{'a' * 32}-a", {"a": 1}]


def any_value(chance, depth=0):
    pick = chance.random() if depth < 3 else 1
    if pick < 0.25 or (depth == 0 and pick < 0.4):
        return [any_value(chance, depth + 1) for _ in range(chance.randrange(3))]
    if pick < 0.5 or depth == 0:
        return {
            name: any_value(chance, depth + 1) for name in chance.sample("ab", chance.randrange(3))
        }
    return chance.choice(SCALARS)


@pytest.fixture(scope="module")
def make():
    nix = nixpoly.Evaluator(trusted=True)
    return lambda kind: nix.eval(f"""
      let lib = import {corpus("nixpkgs.lib")}/lib; in with lib; with lib.types;
      json: evalModules {{ modules = [
        {{ options.x = mkOption {{ type = {kind}; }}; }}
        {{ config = builtins.fromJSON json; }} ]; }}
    """)


@pytest.mark.parametrize("kind", [*EXACT, *OPEN])
def test_the_validator_and_the_module_system_agree(make, kind):
    system, chance = make(kind), random.Random(kind)
    schema = nixpoly.option_schema(system("{}"))
    Draft202012Validator.check_schema(schema)
    is_exact = "$comment" not in json.dumps([schema["properties"], schema.get("$defs")])
    assert is_exact == (kind in EXACT)
    validator = Draft202012Validator(schema)
    accepted = 0
    for value in [*SCALARS, *RARE, *[any_value(chance) for _ in range(120)]]:
        try:
            nixpoly.to_python(system(json.dumps({"x": value}))["config"])
        except nixpoly.NixError:
            assert not is_exact or not validator.is_valid({"x": value}), value
        else:
            assert validator.is_valid({"x": value}), value
            accepted += 1
    assert accepted or kind == "enum [ ]", "no value fits, so nothing shows what the schema takes"


def test_patterns_match_what_nix_matches():
    chance = random.Random(0)
    matches = nixpoly.Evaluator().eval("pattern: text: builtins.match pattern text != null")
    pieces = [
        "a",
        "b*",
        ".",
        ".*",
        "[^a]",
        "[]a-]",
        "(a|bc)",
        "\\.",
        "a{2}",
        "$",
        "^",
        "|",
        "é",
        "(b?)+",
    ]
    for _ in range(200):
        pattern = "".join(chance.choices(pieces, k=3))
        translated, is_exact = schema_pattern(pattern.encode().decode("latin-1"))
        for _ in range(20):
            text = "".join(chance.choices("aabc.]-\né", k=chance.randrange(4)))
            ours, theirs = bool(re.search(translated, text)), matches(pattern, text)
            assert ours == theirs or (ours and not is_exact and not text.isascii()), (pattern, text)


LISTED = """{
  options.port = mkOption {
    type = port; default = 80; example = 1; description = "The {option}`port`.";
  };
  options.hidden = mkOption { visible = false; };
  options.inner = mkOption { internal = true; };
  options.hosts = opt (attrsOf (submodule {
    options.text = mkOption { type = lines; default = "a\\nb\\n"; };
  }));
}"""


def test_the_listing_has_the_fields_of_options_json(tmp_path):
    system = write_system(tmp_path, listed=LISTED)
    listed = answer(system, "--list-options")
    assert list(listed) == ["_module.args", "hosts", "hosts.<name>.text", "port"]
    assert listed["port"] == {
        "declarations": [str(tmp_path / "listed.nix")],
        "default": {"_type": "literalExpression", "text": "80"},
        "description": "The {option}`port`.",
        "example": {"_type": "literalExpression", "text": "1"},
        "loc": ["port"],
        "readOnly": False,
        "type": "16 bit unsigned integer; between 0 and 65535 (both inclusive)",
    }
    markdown = printed(system, "--list-options")
    assert "## `port`\n\nThe `port`.\n\n**Type:** `16 bit" in markdown
    assert "**Default:**\n\n```nix\n''\n  a\n  b\n''\n```" in markdown


def test_the_listing_survives_recursion_and_failing_defaults(tmp_path):
    module = """let node = submodule { options.next = opt (nullOr node); }; in {
      options.tree = opt node;
      options.bad = mkOption { default = abort "no"; };
    }"""
    listed = answer(write_system(tmp_path, listed=module), "--list-options")
    assert list(listed) == ["_module.args", "bad", "tree", "tree.next"]
    assert "default" not in listed["bad"]
