# The configuration of a service, in five modules. The build puts nixpkgs' library into ./lib.
let
  lib = import ./lib;
  modules = [ ./server.nix ./database.nix ./routes.nix ./logging.nix ./production.nix ];
in
(lib.evalModules { inherit modules; }).config
