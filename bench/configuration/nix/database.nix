{ lib, config, ... }:
let
  inherit (lib) mkOption types;
  inherit (config) database;
in
{
  options.database = {
    host = mkOption { type = types.str; default = "localhost"; };
    url = mkOption { type = types.str; default = "jdbc:postgresql://${database.host}/shop"; };
    pool = mkOption { type = types.ints.positive; default = 2 * config.server.threads; };
  };
}
