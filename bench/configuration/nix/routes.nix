{ lib, ... }:
let
  inherit (lib) mkOption types;
  route = { name, ... }: {
    options.path = mkOption { type = types.str; default = "/${name}"; };
    options.seconds = mkOption { type = types.ints.positive; default = 30; };
    options.roles = mkOption { type = types.listOf types.str; default = [ ]; };
  };
in
{
  options.routes = mkOption { type = types.attrsOf (types.submodule route); };
  config.routes = {
    health.seconds = 1;
    orders.roles = [ "customer" ];
    users.roles = [ "admin" ];
  };
}
