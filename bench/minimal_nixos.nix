# A minimal NixOS 26.11. The overlay keeps Haskell out, whose packages that copy of nixpkgs may lack.
corpus:
(import (corpus + "/nixpkgs-slim/nixos/lib/eval-config.nix") {
  system = null;
  modules = [
    {
      boot.loader.grub.device = "/dev/sda";
      fileSystems."/" = {
        device = "/dev/sda1";
        fsType = "ext4";
      };
      system.stateVersion = "26.05";
      nixpkgs.hostPlatform = "x86_64-linux";
      documentation.enable = false;
      nixpkgs.overlays = [
        (final: prev: {
          shellcheck = final.hello // { compiler.bootstrapAvailable = false; };
          shellcheck-minimal = final.shellcheck;
          pandoc = final.hello;
        })
      ];
    }
  ];
}).config.system.build.toplevel.drvPath
