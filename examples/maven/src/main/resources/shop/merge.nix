# Merges modules. Sets are merged name by name, and otherwise the later module wins.
# nixpkgs' `lib.evalModules` does this too, with types and defaults.
files:
let
  merge =
    old: new:
    if builtins.isAttrs old && builtins.isAttrs new then
      old // builtins.mapAttrs (name: value: merge (old.${name} or null) value) new
    else
      new;
  config = builtins.foldl' merge { } (map (file: import file config) files);
in
config
