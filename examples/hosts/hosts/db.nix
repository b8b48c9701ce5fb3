{
  services.postgresql = {
    enable = true;
    ensureDatabases = [ "shop" ];
    settings.max_connections = 50;
  };

  site.backup = {
    enable = true;
    folders = [ "/var/lib/postgresql" ];
  };
}
