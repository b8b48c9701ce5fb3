{
  # The benchmark replaces these two URLs with those of local archives.
  inputs.nixpkgs.url = "tarball+file:///archives/nixpkgs-slim.tar";
  inputs.home-manager.url = "tarball+file:///archives/home-manager.tar";
  inputs.home-manager.flake = false;

  outputs =
    { self, nixpkgs, home-manager }:
    {
      nixosConfigurations.server = nixpkgs.lib.nixosSystem {
        modules = [
          ./configuration.nix
          "${home-manager}/nixos"
          { system.configurationRevision = self.rev or self.dirtyRev; }
        ];
      };
    };
}
