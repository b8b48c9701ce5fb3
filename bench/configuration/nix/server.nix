{ lib, config, ... }:
let
  inherit (lib) mkOption types;
  inherit (config) server;
in
{
  options.server = {
    host = mkOption { type = types.str; default = "localhost"; };
    port = mkOption { type = types.port; default = if server.tls then 8443 else 8080; };
    tls = mkOption { type = types.bool; default = false; };
    threads = mkOption { type = types.ints.between 1 512; default = 8; };
  };
}
