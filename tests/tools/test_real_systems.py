"""The options tools on today's NixOS and on home-manager."""

import random
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from support import ROOT, corpus

import nixpoly

SYSTEMS = {
    "nixos": f"extra: import {ROOT}/bench/nixos_system.nix (dirOf NIXPKGS) extra",
    "home": """extra: import HOME_MANAGER/modules {
      pkgs = import NIXPKGS { system = "x86_64-linux"; config = { }; overlays = [ ]; };
      configuration = {
        imports = [ extra ];
        home = { username = "user"; homeDirectory = "/home/user"; stateVersion = "25.05"; };
        manual.manpages.enable = false;
      };
    }""",
}
ENABLED = {"nixos": "services.openssh.enable", "home": "programs.git.enable"}


@pytest.fixture(scope="module", params=SYSTEMS)
def real(request):
    """Returns a function from the text of one more module to the system, and the system's name."""
    nix = nixpoly.Evaluator(trusted=True)
    text = SYSTEMS[request.param].replace("NIXPKGS", str(corpus("nixpkgs-slim")))
    if "HOME_MANAGER" in text:
        text = text.replace("HOME_MANAGER", str(corpus("home-manager")))
    make = nix.eval(text)
    return lambda extra: make(nix.eval(extra)), request.param, nix


@pytest.fixture(scope="module")
def system(real):
    return real[0]("{ }")


def test_used_definitions_are_those_of_the_module_system(real, system):
    defined = real[2].eval(f"""let lib = import {corpus("nixpkgs-slim")}/lib; in system:
      map (o: {{ inherit (o) loc; files = map (d: d.file) o.definitionsWithLocations; }})
        (lib.collect lib.isOption system.options)""")(system)
    checked = 0
    for option in random.Random(1).sample(list(defined), 400):
        try:
            files, path = list(option["files"]), list(option["loc"])
        except nixpoly.NixError:
            continue
        why = nixpoly.explain_option(system, path)
        used = [each for each in why["definitions"] if each["used"]]
        assert [each["module"] for each in used] == files, path
        assert not any("only the definitions" in note for note in why["notes"]), path
        for each in used:
            if each["exact"]:
                line = Path(each["file"]).read_text().split("\n")[each["line"] - 1]
                assert ("default" if each["default"] else path[-1]) in line or "${" in line, path
        checked += 1
        if checked == 200:
            break
    assert checked == 200


def test_the_listing_agrees_with_nixpkgs(real, system):
    theirs = real[2].eval(f"""let lib = import {corpus("nixpkgs-slim")}/lib; in system:
      lib.filter (o: o.visible && !o.internal) (lib.optionAttrSetToDocList system.options)""")(
        system
    )
    listed = nixpoly.list_options(system)
    by_name = {each["name"]: each for each in theirs}
    assert listed.keys() == by_name.keys()
    for name in random.Random(2).sample(sorted(listed), 500):
        for field, value in listed[name].items():
            assert nixpoly.to_python(by_name[name][field]) == value, name


def test_the_schema_takes_a_definition_and_refuses_a_wrong_one(real, system):
    validator = Draft202012Validator(nixpoly.option_schema(system))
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
