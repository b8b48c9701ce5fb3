{ pkgs, ... }:

{
  home.stateVersion = "25.05";
  home.enableNixpkgsReleaseCheck = false;
  home.packages = [ pkgs.hello ];

  manual.manpages.enable = false;

  programs.bash = {
    enable = true;
    shellAliases.recent = "git log --max-count=10";
  };

  programs.git = {
    enable = true;
    settings.user = {
      name = "Admin";
      email = "admin@example.org";
    };
  };
}
