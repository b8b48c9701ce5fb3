{
  description = "A web server, its database and a laptop, with one user's home on two of them";

  inputs.nixpkgs.url = "github:NixOS/nixpkgs/nixos-unstable";
  inputs.home-manager.url = "github:nix-community/home-manager";
  inputs.home-manager.flake = false;

  outputs =
    { nixpkgs, home-manager, ... }:
    let
      host =
        name:
        nixpkgs.lib.nixosSystem {
          modules = [
            "${home-manager}/nixos"
            ./modules/common.nix
            ./hosts/${name}.nix
            { networking.hostName = name; }
          ];
        };
    in
    {
      nixosConfigurations = nixpkgs.lib.genAttrs [ "db" "laptop" "web" ] host;
    };
}
