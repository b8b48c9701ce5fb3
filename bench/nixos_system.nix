# A minimal NixOS 26.11, with one extra module.
# The overlay keeps Haskell out, whose packages that copy of nixpkgs may lack.
corpus: extra:
import (corpus + "/nixpkgs-slim/nixos/lib/eval-config.nix") {
  system = null;
  modules = [
    extra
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
}
