"""`--diff` of small systems: the causes, several hosts, and what a system builds."""

import json
import os
import random

import pytest
from command import printed
from modules import answer
from support import corpus

import nixpoly

PROJECT = {
    "default.nix": """let
  lib = import <lib>;
  host = name: lib.evalModules {
    modules = [ ./base/options.nix ./shared.nix (./. + "/${name}.nix") ];
    specialArgs = {
      domain = "example.org";
      modulesPath = ./base;
    };
  };
in lib.genAttrs [
  "a"
  "b"
] host
""",
    "base/options.nix": """{ lib, config, ... }: with lib; with types; let
  opt = type: default: mkOption { inherit type default; };
  make = name: more: derivation ({ inherit name; system = "x"; builder = "sh"; } // more);
  failed = filter (each: !each.assertion) config.assertions;
  site.options = { root = opt str "/"; port = opt port 80; };
in {
  options = {
    assertions = opt (listOf raw) [ ];
    zone = opt str "UTC";
    name = opt str "host";
    script = opt lines "";
    ports = opt (listOf port) [ ];
    tools = opt (listOf str) [ ];
    banner = opt (nullOr path) null;
    hook = opt raw id;
    sites = opt (attrsOf (submodule site)) { };
    rules = opt (listOf (submodule site)) [ ];
    echo = opt str "";
    system.build.toplevel = mkOption { };
  };
  config.echo = "zone ${config.zone}";
  config.system.build.toplevel = if failed != [ ] then throw "failed" else make "system" {
    inherit (config) name script ports banner;
    hook = config.hook 1;
    data = builtins.toJSON [ config.sites config.rules ];
    conf = make "zone.conf" { text = "[time]\\n${config.echo}\\n"; };
    tools = map (name: make name { }) config.tools;
  };
}
""",
    "shared.nix": """{ lib, ... }: {
  imports = [
  ];
  zone = lib.mkDefault "Berlin";
  tools = [
    "jq-1.7"
  ];
}
""",
    "a.nix": """{ lib, config, domain, ... }:
let
  web = 8080;
  data = import ./data.nix;
  site = root: { inherit root; };
in {
  name = "a.${domain}";
  ports = [
    22
    web
  ];
  banner = ./banner;
  script = ''
    one
    two
    ${builtins.readFile ./script}
  '';
  sites.shop = {
    root = data.root;
    port = data.port;
  };
  sites.made = site "/made";
  sites.maybe = lib.mkIf
    true
    { port = 1; };
  rules = [
    { port = 1; }
    { port = 2; }
  ];
  hook = x: x + 1;
}
""",
    "b.nix": '{\n  tools = [ "git-2" ];\n}\n',
    "data.nix": '{\n  root = "/shop";\n  port = 81;\n}\n',
    "more.nix": "{\n  ports = [ 1 ];\n  sites.more.port = 2;\n}\n",
    "banner": "Hello\n",
    "script": "three\nfour\n",
}


def replaced(files, edits):
    files = dict(files)
    for file, before, after in edits:
        assert files.setdefault(file, "").count(before) == 1
        files[file] = files[file].replace(before, after)
    return files


@pytest.fixture
def edited(tmp_path):
    """Returns a function from some replacements to the arguments that compare the project."""

    def arguments(*edits, on_both=()):
        old = replaced(PROJECT, on_both)
        for side, files in (("old", old), ("new", replaced(old, edits))):
            for name in (".git", "base"):
                (tmp_path / side / name).mkdir(parents=True, exist_ok=True)
            for name, text in files.items():
                (tmp_path / side / name).write_text(text)
        library = corpus("nixpkgs.lib") / "lib"
        return "-I", f"lib={library}", "--diff", tmp_path / "old", tmp_path / "new"

    return arguments


def causes(found):
    """Return the place and the hosts of each cause. A minus marks a line of the old version."""
    edits = [each["edit"] for each in found["changes"] if each["cause"]]
    return [
        f"{'-' * it['removed']}{it['file']}:{it['line']} {' '.join(it['hosts'])}" for it in edits
    ]


EDITS = [
    ("a.nix", "22", "23", "a.nix:9 a"),
    ("a.nix", "    web\n", "    web\n    443\n", "a.nix:11 a"),
    ("a.nix", "    22\n", "", "-a.nix:9 a"),
    ("a.nix", "8080", "8081", "a.nix:3 a"),
    ("a.nix", "two", "2", "a.nix:15 a"),
    ("a.nix", "    two\n", "", "-a.nix:15 a"),
    ("a.nix", "  banner = ./banner;\n", "", "-a.nix:12 a"),
    ("a.nix", "sites.shop", "sites.store", "a.nix:18 a"),
    ("a.nix", "/made", "/other", "a.nix:22 a"),
    ("a.nix", "true", "false", "a.nix:24 a"),
    ("a.nix", "rules = [\n", "rules = [\n    { port = 3; }\n", "a.nix:27 a"),
    ("a.nix", "port = 2", "port = 3", "a.nix:28 a"),
    ("a.nix", "x + 1", "x + 2", "a.nix:30 a"),
    ("a.nix", "  hook", '  zone = lib.mkForce "Rome";\n  hook', "a.nix:30 a"),
    ("a.nix", "22", '"ssh"', "a.nix:9 a"),
    ("a.nix", "banner =", "baner =", "a.nix:12 a"),
    ("a.nix", "port = data", "prot = data", "a.nix:20 a"),
    ("a.nix", "./banner;", "./banner", "a.nix:12 a"),
    ("a.nix", "    web\n", "    wbe\n", "a.nix:10 a"),
    ("b.nix", "{\n", '{ lib, ... }:\n{\n  zone = lib.toUpper "x";\n', "b.nix:3 b"),
    ("data.nix", "81", "82", "data.nix:3 a"),
    ("banner", "\n", "\nGo away\n", "banner:2 a"),
    ("script", "four", "4", "script:2 a"),
    ("shared.nix", "Berlin", "Paris", "shared.nix:4 a b"),
    ("shared.nix", "1.7", "1.8", "shared.nix:6 a b"),
    ("shared.nix", "imports = [\n", "imports = [\n    ./more.nix\n", "shared.nix:3 a b"),
    ("default.nix", "example.org", "example.com", "default.nix:6 a"),
    ("default.nix", '  "b"\n', "", "-default.nix:12 b"),
    ("default.nix", '"b"\n', '"b"\n  "more"\n', "default.nix:13 more"),
]


@pytest.mark.parametrize(("file", "old", "new", "cause"), EDITS)
def test_an_edit_is_the_only_cause(edited, file, old, new, cause):
    found = answer(*edited((file, old, new)))
    assert causes(found) == [cause]
    assert found["notes"] == []


def test_several_edits_are_each_a_cause(edited):
    edits = [each for each in EDITS if each[1] in ("8080", "/made", "81", "four", "example.org")]
    found = answer(*edited(*[each[:3] for each in edits]))
    assert sorted(causes(found)) == sorted(each[3] for each in edits)


def test_an_edit_that_changes_no_value_is_no_cause(edited):
    same = [("a.nix", "8080;", "8000 + 80; # The same."), ("more.nix", "2", "3")]
    assert printed(*edited(*same), "--exit-code") == "No differences.\n"
    assert causes(answer(*edited(*same, ("b.nix", "git-2", "git-3")))) == ["b.nix:2 b"]


def test_the_text_has_each_edit_once_with_files_and_packages(edited):
    arguments = edited(
        ("shared.nix", "Berlin", "Paris"), ("shared.nix", '"jq-1.7"', '"jq-1.8" "fd-9"')
    )
    shown = printed(*arguments)
    assert shown.startswith(
        "Changed: a, b.\n\nCauses\n\n"
        'zone  at shared.nix:4  on a, b\n  - "Berlin"\n  + "Paris"\n\n'
        'tools  at shared.nix:6  on a, b\n  - "jq-1.7"\n  + "jq-1.8"\n  + "fd-9"\n\n'
        "Packages\n\non a, b\n  + fd 9\n  - jq 1.7\n  + jq 1.8\n\n"
        "Files\n\nzone.conf  on a, b\n    [time]\n  - zone Berlin\n  + zone Paris\n\n--json has"
    )
    assert ["echo"] in [each["path"] for each in answer(*arguments)["changes"]]
    assert "**`zone`** at `shared.nix:4` on `a`, `b`\n" in printed(*arguments, "--markdown")


def test_a_host_that_fails_has_every_reason(edited):
    wrong = 'assertions = [ { assertion = false; message = "One\\ntwo"; } ];\n  zone = 1;\n  tools'
    arguments = edited(("b.nix", "tools", wrong))
    a, b = answer(*arguments)["hosts"]
    assert (a["kind"], b["kind"], b["beforeErrors"]) == ("unchanged", "changed", [])
    assert "One\ntwo\nat b.nix:2" in b["afterErrors"]
    assert any("is not of type" in each for each in b["afterErrors"])
    assert "Fails  on b\n    One\n    two\n" in printed(*arguments)


def test_only_an_old_fault_still_fails(edited):
    def failing(message):
        return f'{{ assertion = false; message = "{message}"; }}'

    old = [("b.nix", "tools", f"assertions = [ {failing('kept')} {failing('one')} ];\n  tools")]
    text = printed(*edited(("b.nix", '"one"', '"two"'), on_both=old))
    for heading, message in (("Still fails", "kept"), ("Fails", "two"), ("Failed before", "one")):
        assert f"\n{heading}  on b\n    {message}\n" in text


def test_systems_that_both_fail_are_compared_by_their_sources(edited):
    broken = [("shared.nix", "imports = [", "imports = [ ./missing.nix")]
    found = answer(*edited(("shared.nix", "Berlin", "Paris"), on_both=broken))
    assert causes(found) == ["shared.nix:4 a b"]
    found = answer(*edited(("b.nix", "-2", "-3"), on_both=broken))
    assert causes(found) == ["b.nix:2 a b"]  # Which host has that module is not known.
    assert found["notes"][0] == "What is built was not compared, since both sides fail on: a, b."
    assert printed(*edited(on_both=broken)).startswith("No differences in what could be compared.")
    failing = [("a.nix", "  hook", '  assertions = throw "no";\n  hook')]
    assert causes(answer(*edited(("a.nix", "x + 1", "x + 2"), on_both=failing))) == ["a.nix:31 a"]


def test_a_new_name_is_one_edit_at_its_line(edited):
    split = [("a.nix", "    port = data.port;\n  };", "  };\n  sites.shop.port = 1;")]
    renamed = [
        ("a.nix", "  sites.shop =", "  # New.\n  sites.x ="),
        ("a.nix", "shop.port", "x.port"),
    ]
    assert causes(answer(*edited(*renamed, on_both=split))) == ["a.nix:19 a"]
    in_file = [("b.nix", "  tools", "  sites.old = import ./data.nix;\n  tools")]
    found = answer(*edited(("b.nix", "old", "new"), ("a.nix", "22", "23"), on_both=in_file))
    assert sorted(causes(found)) == ["a.nix:9 a", "b.nix:2 b"]


def system(options, config="{ }"):
    return f"""with import {corpus("nixpkgs.lib")}/lib; with types; evalModules {{
      modules = [ {{ options = {options}; }} ({{ config, ... }}: {config}) ]; }}"""


def test_systems_are_found_at_any_depth_and_other_values_are_compared_too():
    old, new = [system("{ a = mkOption { }; }", f"{{ a = {n}; }}") for n in (1, 2)]
    found = answer("-E", "--diff", f"{{ x.y = {old}; z = 1; }}", f"{{ x.y = {new}; z = 2; }}")
    assert [(it["path"], it.get("hosts")) for it in found["changes"]] == [
        (["a"], ["x.y"]),
        (["z"], None),
    ]
    found = answer("-E", "--diff", "{ x = { }; }", f"{{ x.y = {new}; z.z = {new}; }}")
    assert [it["after"] for it in found["changes"]] == ["«system»", "«system»"]
    found = answer("-E", "--diff", "{ }", f"{{ x.y = {{ host = {new}; n = 1; }}; }}")
    assert [it["path"] for it in found["changes"]] == [["x", "y", "host"], ["x", "y", "n"]]
    found = answer(
        "-E", "--diff", f"{{ a = {old}; b.c = {old}; }}", f"{{ a = {old}; b.c = {new}; }}"
    )
    assert [(it["name"], it["kind"]) for it in found["hosts"]] == [
        ("a", "unchanged"),
        ("b.c", "changed"),
    ]
    assert "- «system»" in printed("-E", "--diff", old, f"{{ x = {new}; }}")
    broken = answer(
        "-E",
        "--diff",
        f"{{ nixosConfigurations.x = {old}; }}",
        '{ nixosConfigurations = throw "no"; }',
    )
    assert [(it["kind"], it["afterErrors"][0][:2]) for it in broken["hosts"]] == [("changed", "no")]


def test_a_home_that_tests_its_own_assertions_has_its_cause():
    def flake(n):
        home = system("{ a = mkOption { }; }", f"{{ a = {n}; }}")
        checked = f'let home = {home}; in if home.config.a == 0 then throw "zero" else home'
        return f"{{ homeConfigurations.x = {checked}; homeConfigurations.y = {checked}; }}"

    found = answer("-E", "--diff", flake(1), flake(0))
    assert [it["afterErrors"][0][:4] for it in found["hosts"]] == ["zero", "zero"]
    assert {(*it["path"], it["after"]) for it in found["changes"] if it["cause"]} == {("a", 0)}


def test_an_option_without_end_is_said_to_be_cut_short():
    endless = system(
        "{ a = mkOption { type = raw; }; }", "{ a = let f = n: { x = f n; }; in f 0; }"
    )
    assert "too deep to compare in full: a.x" in printed("-E", "--diff", endless, endless)


def test_an_edited_function_is_mentioned():
    old, new = [system("{ a = mkOption { type = raw; }; }", f"{{ a = _: {n}; }}") for n in (1, 2)]
    assert "hold functions: a." in printed("-E", "--diff", old, new)


# By the type of a generated option, the values that its definitions may have.
VALUES = {
    "int": ["1", "2", "config.base", "config.base + 1"],
    "bool": ["true", "false"],
    "lines": ['"a"', '"b"', '"a\\nb"', "toString config.base"],
    "(nullOr str)": ["null", '""', '"null"'],
    "(listOf int)": ["[ ]", "[ 1 ]", "[ 1 2 ]", "mkBefore [ 2 ]", "[ config.base ]"],
    "(attrsOf int)": ["{ }", "{ x = 1; }", "{ y = 1; }", "{ x = mkIf false 2; }"],
    "anything": ["1", "1.0", '"1"', "{ x.y = 1; }", "{ x.y = 2; }", "{ x = { }; }"],
    "attrs": ["{ x = 1; }", '{ x = 1; } // builtins.fromJSON "{\\"y\\": 1}"', "{ x = 1; y = 2; }"],
    "(attrsOf sub)": ["{ x = { }; }", "{ x.n = 0; }", "{ x.n = 1; }", "{ y = _: { n = 1; }; }"],
    "(listOf sub)": ["[ { } ]", "[ { n = 0; } ]", "[ { n = 1; } ]", "[ { } { } ]"],
}
WRAPPERS = ["", "", "mkDefault", "mkForce", "mkIf true", "mkIf false", "mkIf (config.base == 1)"]


def generated_pair(chance):
    """Return two systems that differ in at most one definition."""
    kinds = chance.sample(sorted(VALUES), 3)

    def definition():
        n = chance.randrange(len(kinds))
        return f"g.o{n} = {chance.choice(WRAPPERS)} ({chance.choice(VALUES[kinds[n]])});"

    options = "".join(f"g.o{n} = mkOption {{ type = {kind}; }};" for n, kind in enumerate(kinds))
    options += "base = mkOption { };"
    product = ""
    if chance.random() < 0.5:  # It reads none of the options, which are compared all the same.
        options += "system.build.toplevel = mkOption { };"
        product = 'system.build.toplevel = derivation { name = "s"; system = "x"; builder = "x"; };'
    old = ["base = 1;", *[definition() for _ in range(4)]]
    new = list(old)
    index = chance.randrange(len(old))
    new[index] = chance.choice([definition(), ""]) if index else "base = 2;"
    sub = "sub = submodule { options.n = mkOption { default = 0; }; };"
    merged = [" ".join(f"{{ {each} }}" for each in (product, *side)) for side in (old, new)]
    return [
        system(f"let {sub} in {{ {options} }}", f"{{ config = mkMerge [ {it} ]; }}")
        for it in merged
    ]


def plain(value, key):
    """Return a member as plain data, with one word for whatever fails."""
    try:
        inner = value[key]
        if hasattr(inner, "keys"):
            return {name: plain(inner, name) for name in inner}
        if isinstance(inner, str) or not hasattr(inner, "__len__"):
            return inner
        return [plain(inner, index) for index in range(len(inner))]
    except nixpoly.NixError:
        return "fails"


def test_a_diff_is_empty_exactly_if_the_values_are_equal():
    nix, chance, outcomes = nixpoly.Evaluator(trusted=True), random.Random(1), []
    for _ in range(1000 if os.environ.get("NIXPOLY_SLOW_TESTS") else 80):
        texts = generated_pair(chance)
        found = nixpoly.diff(*map(nix.eval, texts))
        values = [
            json.dumps([plain(nix.eval(each)["config"], name) for name in ("base", "g")])
            for each in texts
        ]
        if values[0] != values[1]:
            assert any(each["cause"] for each in found["changes"]), texts
        for change in found["changes"] if values[0] == values[1] else ():
            # An option that has no value is told from one that fails, and a failure from another.
            assert change["before"] is None and change["after"] is None, texts
            assert "beforeError" in change or "afterError" in change, texts
        outcomes.append(values[0] == values[1])
    assert 0.2 < sum(outcomes) / len(outcomes) < 0.8
