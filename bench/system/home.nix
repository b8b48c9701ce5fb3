{ pkgs, ... }:

{
  home.stateVersion = "25.05";
  home.enableNixpkgsReleaseCheck = false;
  home.packages = [ pkgs.hello ];
  home.file.".inputrc".source = ./inputrc;

  manual.manpages.enable = false;

  programs.bash = {
    enable = true;
    shellAliases.recent = "git log --max-count=10";
  };

  programs.git = {
    enable = true;
    settings.user = {
      name = "Alice";
      email = "alice@example.org";
    };
  };

  programs.tmux = {
    enable = true;
    historyLimit = 5000;
  };
}
