# What the launchers evaluate to record their start-up caches: a little of all that real Nix does.
let
  lib = import ./lib.nix;
  inherit (lib.modules) force when;

  service = { name, config, types, ... }: {
    options = {
      enable = { type = types.bool; default = true; };
      host = { type = types.word; default = "${name}.internal"; };
      port = { type = types.int; default = 80; };
      ports = { type = types.listOf types.int; default = [ ]; };
    };
    config.ports = when config.enable [ config.port (config.port + 1000) ];
  };
  config = lib.modules.evaluate (
    [ ({ types, ... }: { options.services.type = types.attrsOf (types.submodule service); }) ]
    ++ map (n: { config.services."s${toString n}".port = force (8000 + n); }) (lib.range 1 60)
  );

  mkDerivation = recipe:
    let attrs = lib.fix recipe;
    in derivation (removeAttrs attrs [ "meta" ] // {
      name = "${attrs.pname}-${attrs.version}";
      system = builtins.currentSystem;
      builder = "/bin/sh";
      args = [ "-e" ./package.nix (builtins.toFile "setup.sh" "exit 0") ];
    }) // { inherit (attrs) meta; };
  packages = final: lib.listToAttrs (map (n: rec {
    name = "p${toString n}";
    value = lib.callWith { inherit lib mkDerivation; } ./package.nix {
      pname = name;
      version = "1.${toString n}";
      inputs = map (m: final."p${toString m}") (lib.unique [ (n / 2) (n / 3) ]);
    };
  }) (lib.range 1 40)) // { p0 = ./.; };
  pkgs = lib.fix (lib.extends (_: old: { p2 = old.p2.override { static = true; }; }) packages);
in
{
  services = builtins.hashString "sha256" (builtins.toJSON config.services);
  ports = lib.sort (a: b: a > b) (lib.flatten (lib.mapAttrsToList (_: s: s.ports) config.services));
  packages = lib.mapAttrs (_: p: p.drvPath) (lib.filterAttrs (_: p: p ? meta.description) pkgs);
  same = pkgs.p1.meta == pkgs.p3.meta;
  files = builtins.pathExists ./lib.nix && builtins.readDir ./. ? "lib.nix";
  parsed = builtins.fromJSON ''{ "list": [true, null, 0.5] }'';
  caught = builtins.tryEval (assert config ? host; throw "no");
}
