# What every host has.
{ pkgs, ... }:

{
  imports = [ ./backup.nix ];

  nixpkgs.hostPlatform = "x86_64-linux";
  boot.loader.grub.device = "/dev/sda";
  fileSystems."/" = {
    device = "/dev/sda1";
    fsType = "ext4";
  };

  time.timeZone = "Europe/Berlin";

  users.users.admin = {
    isNormalUser = true;
    extraGroups = [ "wheel" ];
    openssh.authorizedKeys.keyFiles = [ ../files/admin.pub ];
  };

  environment.systemPackages = with pkgs; [
    htop
  ];

  services.openssh = {
    enable = true;
    settings.PasswordAuthentication = false;
  };

  home-manager.useGlobalPkgs = true;

  documentation.enable = false;
  system.stateVersion = "26.05";
}
