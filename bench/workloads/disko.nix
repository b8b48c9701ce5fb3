# The scripts for each of disko's example layouts.
corpus:
let
  lib = import (corpus + "/nixpkgs.lib/lib");
  pkgs = import (corpus + "/corepkgs") {
    config = { };
    overlays = [ ];
    system = "x86_64-linux";
  };
  inherit (import (corpus + "/disko/lib") { inherit lib; }) toplevel;
  examples = corpus + "/disko/example";
  isLayout = name: kind: kind == "regular" && lib.hasSuffix ".nix" name && name != "config.nix";
  scripts =
    name: _:
    let
      example = lib.toFunction (import (examples + "/${name}")) {
        inherit lib pkgs;
        disks = [ "/dev/a" "/dev/b" "/dev/c" ];
        config = { };
      };
      module = {
        options.disko.devices = lib.mkOption { type = toplevel; };
        config.disko.devices = example.disko.devices;
      };
      inherit ((lib.evalModules { modules = [ module ]; }).config.disko) devices;
    in
    (builtins.tryEval (builtins.toJSON [ devices._create devices._mount devices._unmount ])).value;
in
lib.mapAttrs scripts (lib.filterAttrs isLayout (builtins.readDir examples))
