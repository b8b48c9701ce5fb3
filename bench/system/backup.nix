# An edit adds this module to the imports.
{
  systemd.services.backup = {
    script = "cp -r /srv /var/backup";
    startAt = "daily";
  };
}
