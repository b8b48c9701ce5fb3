# Read one format, and write another.
let
  settings = fromTOML ''
    [server]
    host = "localhost"
    ports = [ 8080, 8443 ]
  '';
  inherit (settings.server) host ports;
in
{
  inherit settings;
  json = builtins.toJSON settings;
  urls = map (port: "http://${host}:${toString port}") ports;
  version = builtins.match "([0-9]+)\\.([0-9]+).*" builtins.nixVersion;
}
