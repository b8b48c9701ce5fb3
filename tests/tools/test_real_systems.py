"""The options tools on today's NixOS and on home-manager.

The checkouts may be trimmed to the files that a few systems read (see `scripts/find-input`).
Some options then cannot be declared, so the tests that go through all take a part of them.
"""

import random
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from support import ROOT, corpus

import nixpoly

SYSTEMS = {
    "nixos": f"extra: import {ROOT}/bench/nixos_system.nix (dirOf NIXPKGS) extra",
    "home": """extra: let
      pkgs = import NIXPKGS { system = "x86_64-linux"; config = { }; overlays = [ ]; };
      lib = import HOME_MANAGER/modules/lib/stdlib-extended.nix pkgs.lib;
      configuration = {
        imports = [ extra ];
        home = { username = "user"; homeDirectory = "/home/user"; stateVersion = "25.05"; };
        manual.manpages.enable = false;
      };
      modules = import HOME_MANAGER/modules/modules.nix {
        inherit pkgs lib;
        useNixpkgsModule = false;
      };
    in if builtins.pathExists HOME_MANAGER/modules/default.nix
    then import HOME_MANAGER/modules { inherit pkgs configuration; }
    else lib.evalModules {
      modules = modules ++ [ configuration ];
      specialArgs.modulesPath = toString HOME_MANAGER/modules;
      class = "homeManager";
    }""",
}
ENABLED = {"nixos": "services.openssh.enable", "home": "programs.git.enable"}
# For each system: a file that only the whole checkout has, and the options that a trimmed one has.
WHOLE = {
    "nixos": ("nixpkgs-slim", "nixos/release.nix"),
    "home": ("home-manager", "modules/default.nix"),
}
PARTS = {
    "nixos": """fileSystems networking nix security users programs.bash programs.ssh
        services.nginx services.openssh services.postgresql""",
    "home": """nix systemd targets xdg programs.bash programs.fish programs.fzf programs.git
        programs.gpg programs.neovim programs.ssh programs.tmux programs.zsh services.gpg-agent""",
}
# The new `_module.args` tells which library made the options, and leads back to no others.
PART = """let
  lib = import NIXPKGS/lib;
  start._module.args = lib.mkOption { type = lib.types.raw; internal = true; };
in system: paths: {
  inherit (system) config;
  options = lib.foldl' lib.recursiveUpdate start
    (map (path: lib.setAttrByPath path (lib.getAttrFromPath path system.options)) paths);
}"""


def with_inputs(text):
    for word, name in {"NIXPKGS": "nixpkgs-slim", "HOME_MANAGER": "home-manager"}.items():
        if word in text:
            text = text.replace(word, str(corpus(name)))
    return text


@pytest.fixture(scope="module", params=SYSTEMS)
def real(request):
    """Returns a function from the text of one more module to the system, and the system's name."""
    nix = nixpoly.Evaluator(trusted=True)
    make = nix.eval(with_inputs(SYSTEMS[request.param]))
    return lambda extra: make(nix.eval(extra)), request.param, nix


@pytest.fixture(scope="module")
def system(real):
    return real[0]("{ }")


@pytest.fixture(scope="module")
def declared(real, system):
    """Returns the system, without the options that a trimmed checkout cannot declare."""
    _, name, nix = real
    repository, file = WHOLE[name]
    if (corpus(repository) / file).exists():
        return system
    return nix.eval(with_inputs(PART))(system, [path.split(".") for path in PARTS[name].split()])


def test_used_definitions_are_those_of_the_module_system(real, system, declared):
    defined = real[2].eval(f"""let lib = import {corpus("nixpkgs-slim")}/lib; in system:
      map (o: {{ inherit (o) loc; files = map (d: d.file) o.definitionsWithLocations; }})
        (lib.collect lib.isOption system.options)""")(declared)
    checked = 0
    for option in random.Random(1).sample(list(defined), len(defined)):
        try:
            files, path = list(option["files"]), list(option["loc"])
        except nixpoly.NixError:
            continue
        why = nixpoly.explain_option(system, path)
        used = [each for each in why["definitions"] if each["used"]]
        assert [each["module"] for each in used] == files, path
        assert not any("only the definitions" in note for note in why["notes"]), path
        for each in used:
            if each["exact"] and each["file"] != "«string»":
                line = Path(each["file"]).read_text().split("\n")[each["line"] - 1]
                assert ("default" if each["default"] else path[-1]) in line or "${" in line, path
        checked += 1
        if checked == 100:
            break
    assert checked == 100


def test_the_listing_agrees_with_nixpkgs(real, declared):
    theirs = real[2].eval(f"""let lib = import {corpus("nixpkgs-slim")}/lib; in system:
      lib.filter (o: o.visible && !o.internal) (lib.optionAttrSetToDocList system.options)""")(
        declared
    )
    listed = nixpoly.list_options(declared)
    by_name = {each["name"]: each for each in theirs}
    assert listed.keys() == by_name.keys()
    for name in random.Random(2).sample(sorted(listed), 500):
        for field, value in listed[name].items():
            assert nixpoly.to_python(by_name[name][field]) == value, name


def test_the_schema_takes_a_definition_and_refuses_a_wrong_one(real, declared):
    validator = Draft202012Validator(nixpoly.option_schema(declared))
    first, second, last = ENABLED[real[1]].split(".")
    assert validator.is_valid({first: {second: {last: True}}})
    assert not validator.is_valid({first: {second: {last: "yes"}}})
    assert not validator.is_valid({first: {second: {"enabled": True}}})


def test_enabling_a_service_is_named_first(real, system):
    option = ENABLED[real[1]]
    changes = nixpoly.diff(system, real[0](f"{{ {option} = true; }}"))["changes"]
    assert [".".join(each["path"]) for each in changes if each["cause"]] == [option]
    assert (changes[0]["path"], changes[0]["after"]) == (option.split("."), True)
    assert len(changes) > 3
