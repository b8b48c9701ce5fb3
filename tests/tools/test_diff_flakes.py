"""`--diff` follows what reaches a system through the outputs of its own flake."""

import pytest
from modules import answer
from support import corpus

PROJECT = {
    "flake.nix": """{
  inputs.l = { url = "path:LIBRARY"; flake = false; };
  outputs = inputs: let lib = import "${inputs.l}/lib"; in {
    overlays.default = n: n + 10;
    overlays.other = import ./overlay.nix;
    nixosModules.apps = import ./apps.nix;
    nixosConfigurations.a = lib.evalModules {
      modules = [
        ./base.nix
        ./host.nix
        # nixosSystem names such a module after a file of nixpkgs.
        (lib.setDefaultModuleLocation "${inputs.l}/flake.nix" inputs.self.nixosModules.apps)
      ];
      specialArgs = { inherit inputs; table = { f = import ./table.nix; n = import ./n.nix; }; };
    };
  };
}""",
    "base.nix": """{ lib, config, table, ... }: with lib; {
  options = genAttrs [ "overlays" "zone" "extraSpecialArgs" ] (_: mkOption { type = types.raw; })
    // { system.build.toplevel = mkOption { };
      home = mkOption { type = types.submoduleWith {
        modules = [ { options.editor = mkOption { }; } ];
        specialArgs = config.extraSpecialArgs;
      }; }; };
  config.system.build.toplevel = derivation {
    name = "s"; system = "x"; builder = "x";
    text = builtins.toJSON [ config.zone config.apps config.list config.main config.home ];
    number = pipe (let get = name: table.${name}; in get "n") config.overlays;
  };
}""",
    "host.nix": """{ inputs, ... }@given: {
  zone = "Berlin";
  overlays = [ inputs.self.overlays.default (n: inputs.self.overlays.other n) given.table.f ];
  apps.one = { };
  list = [ { } ];
  extraSpecialArgs = { choice = "vi"; };
  home = import ./home.nix;
}""",
    "apps.nix": """{ lib, ... }: with lib; with types; {
  options.apps = mkOption { type = attrsOf (submodule {
    options.port = mkOption { default = 3000; };
  }); };
  options.list = mkOption { type = listOf (submodule {
    options.port = mkOption { default = 4000; };
  }); };
  options.main = mkOption { default = { }; type = submodule {
    options.port = mkOption { default = 5000; };
  }; };
}""",
    "home.nix": "{ choice, ... }: { editor = choice; }",
    "overlay.nix": "n:\nn * 2",
    "table.nix": "n:\nn * 3",
    "n.nix": "7",
}


def compared(folder, file, old, new):
    """The zone is edited too, so that the other edit is not a cause for want of a better one."""
    for side in ("old", "new"):
        (folder / side).mkdir()
        for name, text in PROJECT.items():
            if side == "new":
                text = (text.replace(old, new) if name == file else text).replace("Berlin", "Rome")
            (folder / side / name).write_text(text.replace("LIBRARY", str(corpus("nixpkgs.lib"))))
    found = answer("--diff", f"path:{folder}/old#a", f"path:{folder}/new#a")
    causes = [
        f"{'.'.join(it['path'])} {it['edit']['file']}:{it['edit']['line']}"
        for it in found["changes"]
        if it["cause"]
    ]
    causes.remove("zone host.nix:2")
    return causes, found["notes"]


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("flake.nix", "+ 10", "+ 11", "overlays flake.nix:4"),
        ("overlay.nix", "2", "4", "overlays overlay.nix:2"),
        ("table.nix", "3", "4", "overlays table.nix:2"),
        ("apps.nix", "3000", "1", "apps.one.port apps.nix:3"),
        ("apps.nix", "4000", "1", "list apps.nix:6"),
        ("apps.nix", "5000", "1", "main.port apps.nix:9"),
        ("host.nix", '"vi"', '"ed"', "home.editor host.nix:6"),
    ],
)
def test_an_edit_is_traced(tmp_path, file, old, new, cause):
    causes, notes = compared(tmp_path, file, old, new)
    assert (causes[0], notes) == (cause, [])
    assert {each.split()[1] for each in causes} == {cause.split()[1]}


def test_an_edit_that_cannot_be_traced_is_named(tmp_path):
    causes, notes = compared(tmp_path, "n.nix", "7", "8")
    assert "n.nix:1" in " ".join([*causes, *notes])
