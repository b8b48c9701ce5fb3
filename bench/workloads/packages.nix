# The derivations of eight large packages of nixpkgs 17.09.
corpus:
let
  pkgs = import (corpus + "/nixpkgs-1") {
    config = { };
    system = "x86_64-linux";
  };
  names = [ "firefox" "libreoffice" "chromium" "gimp" "vlc" "inkscape" "emacs" "qemu" ];
in
map (name: pkgs.${name}.drvPath) names
