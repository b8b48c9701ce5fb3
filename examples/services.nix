# A small site: its services, and the reverse proxy's configuration that follows from them.
let
  inherit (builtins) attrValues concatStringsSep foldl' mapAttrs;

  service = name: { port, path ? "/${name}", replicas ? 1 }: {
    inherit path replicas;
    url = "http://${name}.internal:${toString port}";
  };

  services = mapAttrs service {
    api = { port = 8080; replicas = 3; };
    web = { port = 3000; path = "/"; };
  };
in
{
  inherit services;
  processes = foldl' (sum: each: sum + each.replicas) 0 (attrValues services);
  proxy = concatStringsSep "; " (map (each: "${each.path} -> ${each.url}") (attrValues services));
}
