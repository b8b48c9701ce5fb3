# A small web server. Revision 0.
{ config, pkgs, ... }:

let
  domain = "example.org";
in
{
  imports = [
    ./hardware-configuration.nix
  ];

  boot.loader.grub.device = "/dev/sda";

  networking.hostName = "server0";
  networking.firewall.allowedTCPPorts = [ 80 443 8000 ];

  time.timeZone = "Europe/Berlin";

  users.motd = builtins.readFile ./motd.txt;
  users.users.alice = {
    isNormalUser = true;
    extraGroups = [ "wheel" ];
  };

  environment.systemPackages = with pkgs; [
    htop
  ];

  services.openssh = {
    enable = true;
    settings.PasswordAuthentication = false;
  };

  services.nginx = {
    enable = true;
    virtualHosts."${config.networking.hostName}.${domain}" = {
      root = "/srv/www0";
    };
  };

  services.postgresql = {
    enable = true;
    ensureDatabases = [ "shop" ];
  };

  home-manager = {
    useGlobalPkgs = true;
    users.alice = import ./home.nix;
  };

  documentation.enable = false;

  # This keeps Haskell out, whose packages the copy of nixpkgs may lack.
  nixpkgs.overlays = [
    (final: prev: {
      shellcheck = final.hello // { compiler.bootstrapAvailable = false; };
      shellcheck-minimal = final.shellcheck;
      pandoc = final.hello;
    })
  ];

  system.stateVersion = "26.05";
}
