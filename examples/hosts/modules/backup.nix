# A module of our own, which copies some folders to another disk.
{ config, lib, ... }:

let
  cfg = config.site.backup;
in
{
  options.site.backup = {
    enable = lib.mkEnableOption "regular backups";

    folders = lib.mkOption {
      type = lib.types.listOf lib.types.str;
      default = [ ];
      description = "The folders to copy.";
    };

    schedule = lib.mkOption {
      type = lib.types.enum [ "hourly" "daily" "weekly" ];
      default = "daily";
      description = "How often to copy them.";
    };
  };

  config = lib.mkIf cfg.enable {
    assertions = [
      {
        assertion = cfg.folders != [ ];
        message = "A backup needs at least one folder.";
      }
    ];

    systemd.services.backup = {
      startAt = cfg.schedule;
      script = "cp --archive --update ${lib.escapeShellArgs cfg.folders} /mnt/backup";
    };
  };
}
