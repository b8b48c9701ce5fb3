# A minimal NixOS 17.09.
corpus:
(import (corpus + "/nixpkgs-1/nixos/lib/eval-config.nix") {
  system = "x86_64-linux";
  modules = [
    {
      boot.loader.grub.device = "/dev/sda";
      fileSystems."/".device = "/dev/sda1";
    }
  ];
}).config.system.build.toplevel.drvPath
