{ lib, config, ... }:
let
  inherit (lib) mkOption types;
in
{
  options.logging = {
    level = mkOption { type = types.enum [ "debug" "info" "warn" ]; default = "debug"; };
    audit = mkOption { type = types.bool; default = false; };
  };
  config.logging.audit = lib.mkIf config.server.tls true;
}
