"""`--why`, `explain_option` and the REPL's `:doc` of an option."""

import json
from pathlib import Path

import pytest
from command import nixpoly, printed, refused
from modules import answer, marked_line, write_system
from support import corpus

import nixpoly as api
from nixpoly.cli.nix.main import run as run_nix

DECLARED = """{
  options.on = mkEnableOption "it"; # on
  options.port = mkOption {
    type = port;
    description = "The port.";
    default = 80; # default
  };
  options.tags = opt (listOf str);
  options.plain = opt attrs;
  options.users = opt (listOf (submodule { options.name = opt str; }));
  options.hosts = mkOption { default = { }; type = attrsOf (nullOr (submodule ({ name, ... }: {
    freeformType = attrsOf anything;
    options.name = mkOption { type = str; default = name; }; # name
    options.size = opt int;
  }))); };
  config = mkMerge [
    (mkIf config.on {
      port = mkForce (throw "never"); # off
      hosts.a.name = "off"; # host off
    })
    { port = mkDefault 81; } # weak
    { tags = mkAfter [ "z" (mkIf false "no") ]; } # after
    { plain.a = 1; } # first
  ];
}"""
MINE = """{
  port = 8080; # port
  tags = [ "a" "b" ]; # tags
  plain.a = 2; # second
  users = [
    { name = "x"; }
    { name = "y"; } # user
  ];
  hosts.a = {
    name = "first"; # host
    free.deep = 1; # free
  };
  hosts.b = { name, ... }: {
    size = stringLength name; # function
  };
}"""


@pytest.fixture
def system(tmp_path):
    return write_system(tmp_path, declared=DECLARED, mine=MINE)


def marks(places):
    """Return the comment on the line of each place."""
    lines = [Path(each["file"]).read_text().split("\n")[each["line"] - 1] for each in places]
    return [line.rpartition("# ")[2] for line in lines]


def fates(system, option):
    definitions = answer(system, "--why", option)["definitions"]
    return [
        (mark, d["priority"], d["fate"])
        for mark, d in zip(marks(definitions), definitions, strict=True)
    ]


def test_every_definition_has_its_line_priority_and_fate(system):
    assert fates(system, "port") == [
        ("port", 100, "used"),
        ("weak", 1000, "overridden"),
        ("default", 1500, "overridden"),
        ("off", 50, "switched off"),
    ]
    why = answer(system, "--why", "port")
    assert (why["option"], why["value"], why["description"]) == ("port", 8080, "The port.")
    assert why["type"].startswith("16 bit")
    assert why["declarations"] == [str(system.with_name("declared.nix"))]
    assert [each["used"] for each in why["definitions"]] == [True, False, False, False]
    assert marks([why["definitions"][1]["overriddenBy"]]) == ["port"]


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ("on", [("on", 1500, "used")]),
        ("tags", [("tags", 100, "used"), ("after", 100, "used")]),
        ("users.1.name", [("user", 100, "used")]),
        ("hosts.a.free.deep", [("free", 100, "used")]),
        ("hosts.b.size", [("function", 100, "used")]),
        ("hosts.b.name", [("name", 1500, "used")]),
        ("plain.a", [("first", 100, "used"), ("second", 100, "overridden")]),
        (
            "hosts.a.name",
            [
                ("host", 100, "used"),
                ("name", 1500, "overridden"),
                ("host off", 100, "switched off"),
            ],
        ),
    ],
)
def test_definitions_inside_values(system, option, expected):
    assert fates(system, option) == expected
    assert answer(system, "--why", option)["value"] == answer(system, "-A", f"config.{option}")


def test_parts_say_where_they_came_from(system):
    parts = answer(system, "--why", "tags")["parts"]
    assert [(each["value"], *marks(each["from"])) for each in parts] == [
        ("a", "tags"),
        ("b", "tags"),
        ("z", "after"),
    ]
    parts = answer(system, "--why", "hosts.a")["parts"]
    assert {each["key"]: marks(each["from"]) for each in parts} == {
        "free": ["free"],
        "name": ["host"],
    }


@pytest.mark.parametrize(
    ("other", "error", "fate"),
    [
        ("{ port = 1; }", "conflicting definition values", "used"),
        ('{ port = "x"; }', "is not of type", "used"),
        ('{ port = abort "stop"; }', "stop", "failed"),
        ("{ port = mkIf 3 1; }", "non-Boolean", "failed"),
        ("{ port = config.port; }", "infinite recursion", "failed"),
        ("{ port = let f = n: 1 + f n; in f 1; }", "stack overflow", "failed"),
    ],
)
def test_an_option_that_fails_is_explained(tmp_path, other, error, fate):
    system = write_system(tmp_path, declared=DECLARED, mine=MINE, other=other)
    why = answer(system, "--why", "port")
    assert why["value"] is None
    assert error in why["error"]
    assert [d["fate"] for d in why["definitions"] if d["file"].endswith("other.nix")] == [fate]
    assert error in printed(system, "--why", "port")


def test_a_misspelt_definition_elsewhere_is_noted(tmp_path):
    system = write_system(tmp_path, declared=DECLARED, mine=MINE, other="{ prot = 1; }")
    why = answer(system, "--why", "port")
    assert why["value"] == 8080
    assert "`prot' does not exist" in why["notes"][0]


def test_a_system_that_refuses_to_be_handed_out(system):
    guarded = f"let s = import {system}; in assert s.config.on; s"
    assert answer("-E", guarded, "--why", "port")["value"] == 8080


def test_a_definition_in_a_helper_has_the_helper_as_its_file(tmp_path):
    (tmp_path / "helper.nix").write_text("\n{ port = 1; }")
    system = write_system(tmp_path, declared=DECLARED, mine="import ./helper.nix")
    first = answer(system, "--why", "port")["definitions"][0]
    assert (Path(first["file"]).name, first["line"]) == ("helper.nix", 2)
    assert Path(first["module"]).name == "mine.nix"


def test_a_renamed_option_leads_to_the_users_line(tmp_path):
    renamed = '{ imports = [ (mkRenamedOptionModule [ "old" "port" ] [ "port" ]) ]; }'
    mine = "{\n old.port = 7; # old\n}"
    system = write_system(tmp_path, declared=DECLARED, renamed=renamed, mine=mine)
    assert fates(system, "port")[0] == ("old", 100, "used")


def test_definitions_of_an_alias_that_lose_are_listed(tmp_path):
    alias = '{ imports = [ (mkAliasOptionModule [ "old" ] [ "port" ]) ]; }'
    mine = "mkMerge [\n { old = 7; } # won\n { old = mkIf false 8; } # lost\n]"
    system = write_system(tmp_path, declared=DECLARED, alias=alias, mine=f"{{ config = {mine}; }}")
    assert {("won", 100, "used"), ("lost", 100, "switched off")} <= {*fates(system, "port")}


def test_coerced_definitions(tmp_path):
    declared = """{
      options.set = opt (coercedTo str (p: { inherit p; }) (submodule { options.p = opt str; }));
      options.list = opt (coercedTo str singleton (listOf str));
      config.list = [ "r" ]; # list
    }"""
    system = write_system(tmp_path, declared=declared, mine='{ set = "q";\n list = "q"; # text\n}')
    assert answer(system, "--why", "set.p")["value"] == "q"
    parts = answer(system, "--why", "list")["parts"]
    assert [(each["value"], *marks(each["from"])) for each in parts] == [
        ("q", "text"),
        ("r", "list"),
    ]


def test_the_priority_of_the_set_around_a_definition(tmp_path):
    mine = '{ hosts = mkForce { a.name = "x"; }; }'
    system = write_system(tmp_path, declared=DECLARED, mine=mine)
    first = answer(system, "--why", "hosts.a.name")["definitions"][0]
    assert (first["priority"], first["priorityAround"]) == (100, 50)


def test_no_line_is_invented(tmp_path):
    made = """mkMerge [
      (builtins.fromJSON ''{"port": 1}'')
      { hosts = genAttrs [ "a" ] (_: builtins.fromJSON ''{"size": 2}''); } # around
    ]"""
    system = write_system(tmp_path, declared=DECLARED, mine=f"{{ config = {made}; }}")
    first = answer(system, "--why", "port")["definitions"][0]
    assert (Path(first["file"]).name, first["line"]) == ("mine.nix", None)
    first = answer(system, "--why", "hosts.a.size")["definitions"][0]
    assert (marks([first]), first["exact"]) == (["around"], False)


def test_wrong_questions(system):
    assert "Did you mean port?" in refused(system, "--why", "prot")
    assert "Did you mean hosts.a.name?" in refused(system, "--why", "hosts.a.nmae")
    assert "'tags.7' does not exist" in refused(system, "--why", "tags.7")
    assert "but a group of them" in refused(system, "--why", "_module")
    assert "cannot be empty" in refused(system, "--why", "")


@pytest.mark.parametrize("flags", [("--why", "a"), ("--list-options",), ("--json-schema",)])
def test_what_is_no_system(flags):
    assert "expected a system" in refused("-E", "{ a = 1; }", *flags)
    assert "expected a set" in refused("-E", "{ options = 1; config = 2; }", *flags)
    assert "cannot be used together" in refused("-E", "1", "--toml", *flags)


def test_an_unknown_module_system_says_what_it_hides():
    system = """rec {
      config.a = options.a.value;
      options.a = { _type = "option"; value = 1; files = [ "x.nix" ]; definitions = [ 1 ]; };
    }"""
    why = answer("-E", system, "--why", "a")
    assert why["value"] == 1
    assert [(d["file"], d["line"], d["used"]) for d in why["definitions"]] == [
        ("x.nix", None, True)
    ]
    assert "shows only the definitions that are used" in why["notes"][0]


def test_the_module_system_of_2017():
    system = f"""let lib = import {corpus("nixpkgs-1")}/lib; in lib.evalModules {{ modules = [
      {{ options.a = lib.mkOption {{ type = lib.types.int; default = 1; }}; }}
      {{ _file = "mine.nix"; a = 2; }} ]; }}"""
    why = answer("-E", system, "--why", "a")
    assert (why["value"], [d["file"] for d in why["definitions"]]) == (2, ["mine.nix"])
    assert why["notes"]
    assert answer("-E", system, "--list-options")["a"]["default"] == 1
    assert answer("-E", system, "--json-schema")["properties"]["a"]["type"] == "integer"


def test_python_gives_the_same_data(system):
    value = api.Evaluator(trusted=True).eval_file(system)
    assert value["config"]["port"] == 8080
    for path in ("hosts.a.name", ["hosts", "a", "name"]):
        assert api.explain_option(value, path) == answer(system, "--why", "hosts.a.name")
    assert api.list_options(value) == answer(system, "--list-options")
    assert api.option_schema(value) == answer(system, "--json-schema")
    with pytest.raises(api.MissingAttributeError):
        api.explain_option(value, "prot")
    with pytest.raises(api.NixTypeError):
        api.explain_option({"a": 1}, "a")


def test_a_time_limit_is_not_swallowed(tmp_path):
    endless = "{ port = mkIf false (let f = n: f (n + 1); in f 0); }"
    system = write_system(tmp_path, declared=DECLARED, other=endless)
    limits = ("--time-limit", "1", "--max-tail-calls", "100000000000")
    assert "time limit" in refused(system, "--why", "port", *limits)


@pytest.mark.parametrize("entry", ["options.port", "config.port", "s.options.port", "o"])
def test_the_repl_documents_an_option(system, entry):
    script = f"s = import {system}\no = options.port\n:doc {entry}\n"
    shown = printed("--repl", system, stdin=script)
    assert "The port." in shown
    assert ("switched off" in shown) == (entry != "o")


WRONG = {
    "unknown": "prot = 1; # here",
    "type": 'port = mkForce "x"; # here',
    "conflict": "hosts.c.size = mkMerge [ 1 2 ]; # here",
    "inner": 'hosts.c = {\n name = "c";\n size = "big"; # here\n};',
    "function": 'hosts.c = { ... }: {\n size = "big"; # here\n};\n hosts.d = _: { size = 1; };',
    "element": 'users = [\n { name = "a"; }\n { name = 1; } # here\n];',
    "stray": "config.on = false;\n port = 1; # here",
    "group": "options.g.a = opt int;\n config.g = 1; # here",
    "alias": 'imports = [ (mkAliasOptionModule [ "o" ] [ "on" ]) ];\n o = 3; # here',
    "second": 'imports = [ { hosts.c.size = 1; } ];\n hosts.c.size = "big"; # here',
}


@pytest.mark.parametrize("fault", WRONG)
def test_an_error_as_json_is_at_the_definition(tmp_path, fault):
    sound = "{ tags = [ ]; users = [ ]; imports = [ ./wrong.nix ]; }"
    write_system(tmp_path, wrong=f"{{\n{WRONG[fault]}\n}}")
    system = write_system(tmp_path, declared=DECLARED, sound=sound)
    wrong = tmp_path / "wrong.nix"
    for outcome in (
        nixpoly(system, "-A", "config", "--error-format", "json"),
        nixpoly("eval", "--json", "-f", system, "config", "--error-format", "json", run=run_nix),
    ):
        error = json.loads(outcome.err)
        assert outcome.status == 1
        assert (error["file"], error["line"]) == (str(wrong), marked_line(wrong, "here"))


def test_an_error_in_a_module_without_lines_names_its_file(tmp_path):
    (tmp_path / "data.json").write_text('{"port": "x"}')
    system = write_system(tmp_path, declared=DECLARED, mine="modules.importJSON ./data.json")
    error = json.loads(refused(system, "-A", "config.port", "--error-format", "json"))
    assert (error["file"], error["line"]) == (str(tmp_path / "data.json"), None)


def test_the_nix_command_writes_only_json():
    flags = ("--error-format", "json", "--option", "nonsense", "1")
    outcome = nixpoly("eval", "--expr", 'builtins.trace 1 (throw "x")', *flags, run=run_nix)
    levels = [json.loads(line)["level"] for line in outcome.err.splitlines()]
    assert levels == ["warning", "trace", "error"]


def test_a_declaration_that_fails_gives_its_error(tmp_path):
    file = write_system(tmp_path, a="{ options.name = opt types.strr; }")
    assert "attribute 'strr' missing" in refused(file, "--why", "name")


def test_several_options_are_each_explained(tmp_path):
    file = write_system(tmp_path, a="{ options = { a = opt int; b = opt int; }; config.a = 41; }")
    text = printed(file, "--why", "a", "--why", "b")
    assert text.index("41") < text.index("\nb\n") < text.index("no value defined")


def test_of_two_sets_without_a_type_only_the_winner_is_used(tmp_path):
    file = write_system(
        tmp_path, a="{ options.s = mkOption { }; }", b="{ s.x = 1; }", c="{ s.x = 2; }"
    )
    why = answer(file, "--why", "s.x")
    assert [each["value"] for each in why["definitions"] if each["used"]] == [why["value"]]
