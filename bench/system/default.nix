# The system as plain files. `flake.nix` makes the same one as a flake.
import <nixpkgs/nixos/lib/eval-config.nix> {
  system = null;
  modules = [
    ./configuration.nix
    <home-manager/nixos>
  ];
}
