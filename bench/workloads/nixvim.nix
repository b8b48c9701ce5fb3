# An editor's configuration, with three plugins and a colour scheme.
corpus:
let
  overlay = import (corpus + "/nixvim/lib/overlay.internal.nix") { flake = null; };
  lib = (import (corpus + "/nixpkgs.lib/lib")).extend overlay;
  configuration = {
    nixpkgs.pkgs = import (corpus + "/corepkgs") {
      config = { };
      overlays = [ ];
      system = "x86_64-linux";
    };
    opts.number = true;
    opts.shiftwidth = 2;
    keymaps = [ { key = "a"; action = "b"; } ];
    plugins.lualine.enable = true;
    plugins.lualine.settings.options.theme = "auto";
    plugins.telescope.enable = true;
    plugins.web-devicons.enable = true;
    colorschemes.gruvbox.enable = true;
  };
in
(lib.nixvim.modules.evalNixvim { modules = [ configuration ]; }).config.content
