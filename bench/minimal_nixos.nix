corpus: (import ./nixos_system.nix corpus { }).config.system.build.toplevel.drvPath
