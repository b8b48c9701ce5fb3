"""`--diff` and `diff`: of plain values, of derivations and of systems."""

import random
import subprocess

import command
import pytest
from command import printed, refused
from modules import answer, write_system

import nixpoly
from nixpoly.tools.explaining.diff.lines import hunks


def changes(old, new):
    found = answer("-E", "--diff", old, new)["changes"]
    return [(".".join(each["path"]), each["before"], each["after"]) for each in found]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("1", "1", []),
        ("1", "true", [("", 1, True)]),
        (
            "{ a.b = 1; c = 2; }",
            "{ a.b = 3; d = 4; }",
            [("a.b", 1, 3), ("c", 2, None), ("d", None, 4)],
        ),
        ("{ a = [ 1 2 ]; }", "{ a = [ 1 ]; }", [("a", [1, 2], [1])]),
        ('{ a = abort "x"; b = 1; }', "{ a = 1; b = 2; }", [("a", None, 1), ("b", 1, 2)]),
        ('{ a = throw "x"; f = x: x; }', '{ a = abort "y"; f = y: y; }', []),
        (
            "rec { a = { inherit a; b = 1; }; }",
            "rec { a = { inherit a; b = 2; }; }",
            [("a.b", 1, 2)],
        ),
        ('{ outPath = "x"; b = 1; }', '{ outPath = "x"; b = 2; }', [("b", 1, 2)]),
        ("{ options = 1; config = 2; }", "{ options = 1; config = 3; }", [("config", 2, 3)]),
        ('{ "é" = "ä"; }', '{ "é" = "ö"; }', [("é", "ä", "ö")]),
    ],
)
def test_values_are_compared_by_their_members(old, new, expected):
    assert changes(old, new) == expected


def test_null_is_told_from_absence_and_from_an_error():
    found = answer("-E", "--diff", '{ b = throw "x"; }', "{ a = null; b = null; }")["changes"]
    assert [(each["kind"], each.get("beforeError")) for each in found] == [
        ("added", None),
        ("changed", "x"),
    ]


def test_text_is_shown_as_a_diff():
    assert printed("-E", "--diff", r'{ t = "a\nb\nc"; }', r'{ t = "a\nB\nc"; }') == (
        "t\n    a\n  - b\n  + B\n    c\n"
    )
    assert printed("-E", "--diff", "1", "1") == "No differences.\n"


def test_wrong_comparisons():
    assert "x" in refused("-E", "--diff", 'throw "x"', "1")
    assert "requires 2 argument" in refused("--diff", "a.nix")
    assert "no third" in refused("--diff", "a.nix", "b.nix", "c.nix")
    endless = "let f = n: { next = f (n + 1); }; in f 0"
    assert "nested more than" in refused("-E", "--diff", endless, endless)


def chain(text="a", version="1", more="", source='""'):
    return f"""let
      make = name: rest: derivation ({{ inherit name; system = "x"; builder = "sh"; }} // rest);
      base = make "base-{version}" {{ script = "one\\n{text}\\n"; source = {source}; }};
      left = make "left" {{ flags = "-I${{base}}/include"; }};
      right = make "right" {{ __structuredAttrs = true; inputs = [ base ]; }};
    in make "top" {{ inputs = [ left right ]; {more} }}"""


def test_derivations_are_followed_to_the_first_real_difference():
    assert changes(chain(), chain("b")) == [("base-1.env.script", "one\na\n", "one\nb\n")]
    assert changes(chain(), chain(version="2")) == [("base-2.env.name", "base-1", "base-2")]
    found = changes(f"{{ p = {chain()}; }}", f"{{ p = {chain('b', more='x = 1;')}; }}")
    assert [each[0] for each in found] == ["p.base-1.env.script", "p.top.env.x"]


def test_a_new_input_and_a_changed_source():
    found = changes(chain(), chain(more='x = make "new" { };'))
    assert [each[0] for each in found] == ["top.env.x", "top.inputs.new"]
    old, new = [chain(source=f'builtins.toFile "f" "{text}"') for text in "ab"]
    assert changes(old, new) == [("base-1.sources.f", "a", "b")]


def test_python_compares_across_evaluators():
    old, new = nixpoly.Evaluator().eval(chain()), nixpoly.Evaluator().eval(chain("b"))
    assert nixpoly.diff(old, new) == answer("-E", "--diff", chain(), chain("b"))
    assert nixpoly.diff({"a": 1}, nixpoly.Evaluator().eval("{ a = 1 + 1; }")) == {
        "changes": [{"path": ["a"], "kind": "changed", "before": 1, "after": 2}]
    }


DECLARED = """{
  imports = [
    (mkAliasOptionModule [ "alias" ] [ "web" "enable" ])
    (mkRemovedOptionModule [ "gone" ] "")
  ];
  options.assertions = mkOption { default = [ ]; internal = true; };
  options.address = mkOption { default = "port ${toString config.web.port}"; };
  options.broken = mkOption { default = abort "never"; };
  options.unset = opt int;
  options.web.enable = mkEnableOption "it";
  options.web.port = mkOption { type = port; default = 80; };
  options.units = mkOption { default = { }; type = attrsOf (submodule {
    imports = [ (mkAliasOptionModule [ "old" ] [ "port" ]) ];
    options.port = opt port;
  }); };
  config.units.always.port = config.web.port;
  config.units.web = mkIf config.web.enable { port = 1; };
}"""


def compared(folder, old, new):
    files = [
        write_system(folder, f"system{n}", declared=DECLARED, **{f"mine{n}": text})
        for n, text in enumerate((old, new))
    ]
    return answer("--diff", *files)["changes"]


@pytest.mark.parametrize(
    ("old", "new", "paths"),
    [
        ("{ }", "{ }", []),
        ("{ }", "{ web.enable = true; }", ["web.enable", "units.web"]),
        ("{ web.enable = true; }", "{ }", ["web.enable", "units.web"]),
        ("{ web.port = 1; }", "{ web.port = 2; }", ["web.port", "address", "units.always.port"]),
        (
            "let p = 1; in { web.port = p; unset = config.web.port; }",
            "let p = 2; in { web.port = p; unset = config.web.port; }",
            ["web.port", "unset", "address", "units.always.port"],
        ),
        ("{ }", "{ unset = 1; }", ["unset"]),
        ("{ }", "{ alias = true; }", ["web.enable", "units.web"]),
    ],
)
def test_systems_differ_by_options_with_the_cause_first(tmp_path, old, new, paths):
    found = compared(tmp_path, old, new)
    names = [".".join(each["path"]) for each in found]
    assert (names[:1], sorted(names)) == (paths[:1], sorted(paths))
    assert [each["cause"] for each in found] == [True, False, False, False][: len(found)]


def test_a_definition_that_is_refused_is_a_change(tmp_path):
    [change] = compared(tmp_path, "{ }", "{ typo = 1; }")
    assert change["path"] == ["typo"]
    assert "does not exist" in change["afterError"]


def test_an_edited_default_is_a_cause(tmp_path):
    module = "{ options.z = mkOption { default = N; };\n config.unset = config.z + 1; }"
    found = compared(tmp_path, module.replace("N", "1"), module.replace("N", "2"))
    assert [(each["path"], each["cause"]) for each in found] == [(["z"], True), (["unset"], False)]


def test_two_revisions_of_a_flake(tmp_path, cache):
    def git(*words):
        command = [
            "git",
            "-C",
            tmp_path,
            "-c",
            "user.name=t",
            "-c",
            "user.email=t@localhost",
            *words,
        ]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()

    flake = tmp_path / "flake.nix"
    flake.write_text("{ outputs = _: { nixosConfigurations.x.a = 1; }; }")
    git("init")
    git("add", "flake.nix")
    git("commit", "-m", "first")
    flake.write_text("{ outputs = _: { nixosConfigurations.x.a = 2; }; }")
    shown = printed("--diff", f".?rev={git('rev-parse', 'HEAD')}#x", ".#x", cwd=tmp_path)
    assert shown == "a\n  - 1\n  + 2\n"
    assert printed("--diff", f".?rev={git('rev-parse', 'HEAD')}", ".", cwd=tmp_path) == (
        "nixosConfigurations.x.a\n  - 1\n  + 2\n"
    )


@pytest.mark.parametrize(
    ("old", "new", "lines"),
    [
        ("52.520008", "52.520041", ["- 52.520008", "+ 52.520041"]),
        ("1", "1.0", ["- 1", "+ 1.0"]),
        ("x: x", '"«function»"', ["- «function»", '+ "«function»"']),
        ("1", r'throw "a\nb"', ["- 1", "+ error: a", "+ b"]),
        ("/no/such", '"/no/such"', ["- /no/such", '+ "/no/such"']),
    ],
)
def test_two_sides_never_read_the_same(old, new, lines):
    shown = printed("-E", "--diff", f"{{ a = {old}; }}", f"{{ a = {new}; }}").splitlines()
    assert [line.strip() for line in shown[1:]] == lines


def test_paths_are_compared_by_content(tmp_path):
    for name, text in (("old", "a\n"), ("new", "a\nb\n")):
        (tmp_path / name / "tree").mkdir(parents=True)
        (tmp_path / name / "same").write_text("same")
        (tmp_path / name / "tree/file").write_text(text)
        (tmp_path / name / "default.nix").write_text("{ same = ./same; list = [ ./same ./tree ]; }")
    [change] = answer("--diff", tmp_path / "old", tmp_path / "new")["changes"]
    assert change["path"] == ["list"]
    assert [(each["before"], each["after"]) for each in change["contents"]] == [("a\n", "a\nb\n")]


def test_a_shared_value_is_listed_at_each_path_while_that_is_cheap():
    pair = "let x = {{ a = {}; }}; in {{ p = x; q = x; }}"
    assert changes(pair.format(1), pair.format(2)) == [("p.a", 1, 2), ("q.a", 1, 2)]
    doubled = "builtins.foldl' (x: _: {{ l = x; r = x; }}) {} (builtins.genList (i: i) 40)"
    found = answer("-E", "--diff", doubled.format(1), doubled.format(2), "--time-limit", "60")
    assert {(each["before"], each["after"]) for each in found["changes"]} == {(1, 2)}
    assert "only some" in found["notes"][0]
    assert len(printed("-E", "--diff", doubled.format(1), "1")) < 2_000


def test_what_was_not_compared_is_said():
    assert printed("-E", "--diff", "{ f = x: x; }", "{ f = x: 1; }") == (
        "No differences.\n\nFunctions and errors were not compared: f.\n"
    )


def test_a_change_in_a_long_text_is_found():
    text = 'builtins.concatStringsSep "\\n" (builtins.genList (i: {}) 20000)'
    old = text.format('if i / 2 * 2 == i then "same" else toString i')
    new = text.format(
        'if i / 2 * 2 == i then "same" else toString (if i / 2 * 2 == 9000 then 0 else i)'
    )
    assert "\n  - 9001\n  + 0\n" in printed("-E", "--diff", old, new)
    other = text.format('if i / 2 * 2 == i then "other" else toString i')
    assert "more lines" in printed("-E", "--diff", old, other, "--time-limit", "60")


def test_hunks_turn_one_sequence_into_the_other():
    chance = random.Random(0)
    for _ in range(100):
        kinds = chance.choice([2, 20, 1000])
        old = [chance.randrange(kinds) for _ in range(chance.randrange(400))]
        new = [chance.randrange(kinds) if chance.random() < 0.1 else it for it in old]
        new = [it for it in new if chance.random() < 0.95]
        patched = list(old)
        for gone, come in reversed(hunks(old, new)):
            patched[gone.start : gone.stop] = new[come.start : come.stop]
        assert patched == new


@pytest.mark.parametrize("order", ["arm mips riscv x86", "x86 riscv arm mips"])
def test_inputs_of_one_name_are_paired_by_what_they_are(order):
    def release(flags, order):
        return f"""let
          make = name: more: derivation ({{ inherit name; system = "x"; builder = "sh"; }} // more);
          arches = builtins.filter builtins.isString (builtins.split " " "{order}");
          tool = arch: make "tool-1" {{ inherit arch; flags = "{flags}"; }};
        in make "all" {{ parts = map tool arches; }}"""

    found = changes(release("-O1", "arm mips riscv x86"), release("-O2", order))
    assert [each[0] for each in found[:4]] == ["tool-1.env.flags"] * 4
    assert len(found) == 4 + order.startswith("x86")


def test_the_exit_code(tmp_path, cache):
    def status(old, new, *more):
        return command.nixpoly("-E", "--diff", old, new, *more, cwd=tmp_path).status

    assert status("1", "2") == status("1", "1", "--exit-code") == 0
    assert status('throw "x"', "1", "--exit-code") == 1
    for _ in range(2):
        assert status("1", "2", "--exit-code", "--eval-cache") == 2
        assert status("1", "1", "--exit-code", "--eval-cache") == 0
        assert status("1", "3", "--exit-code", "--eval-cache", "--output", "out") == 2
    assert "+ 3" in (tmp_path / "out").read_text()
    assert "'--exit-code' needs '--diff'" in refused("-E", "1", "--exit-code")
    assert "'--markdown' needs '--diff'" in refused("-E", "1", "--check", "--markdown")


def test_text_stays_text_in_markdown():
    new = r'{ "`a`@b" = "x\n```\n<b>"; }'
    assert printed("-E", "--diff", '{ "`a`@b" = "x"; }', new, "--markdown") == (
        '**`` "`a`@b" ``**\n\n````diff\n  x\n+ ```\n+ <b>\n````\n'
    )
    many = "builtins.listToAttrs (builtins.genList (i: { name = toString i; value = i; }) 3000)"
    shown = printed("-E", "--diff", "{ }", many, "--markdown")
    assert len(shown) < 65_536
    assert "more did not fit" in shown


def test_a_system_against_another_value_is_one_change(tmp_path):
    system = write_system(tmp_path, a="{ }")
    assert changes("{ a = 1; }", f"import {system}") == [("", {"a": 1}, "«system»")]
