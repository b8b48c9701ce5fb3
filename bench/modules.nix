# The *modules* workload: nixpkgs' module system on 20 submodules with two options each.
lib:
let
  service = { name, ... }: {
    options.port = lib.mkOption { type = lib.types.port; default = 80; };
    options.host = lib.mkOption { type = lib.types.str; default = name; };
  };
  declarations = {
    options.services = lib.mkOption { type = lib.types.attrsOf (lib.types.submodule service); };
  };
  definition = n: { services."s${toString n}".port = 8000 + n; };
  inherit ((lib.evalModules { modules = [ declarations ] ++ lib.genList definition 20; })) config;
in
lib.foldl' (sum: s: sum + s.port + lib.stringLength s.host) 0 (lib.attrValues config.services)
