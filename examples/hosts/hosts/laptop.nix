{ pkgs, ... }:

{
  environment.systemPackages = [ pkgs.jq ];

  home-manager.users.admin = {
    imports = [ ../home/admin.nix ];

    programs.tmux = {
      enable = true;
      historyLimit = 5000;
    };
  };
}
