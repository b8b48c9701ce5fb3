# The configuration of an API gateway. The program supplies its stage, and a way to find hosts.
{ stage, hostOf }:
let
  routes = [
    { prefix = "/orders/"; service = "orders"; port = 8081; }
    { prefix = "/users/"; service = "accounts"; port = 8082; }
  ];
  matches = path: { prefix, ... }: builtins.substring 0 (builtins.stringLength prefix) path == prefix;
in
{
  port = if stage == "production" then 443 else 8443;
  prefixes = map (route: route.prefix) routes;

  # Where a request goes.
  upstream = path:
    let
      found = builtins.filter (matches path) routes;
      route = if found == [ ] then throw "no route for ${path}" else builtins.head found;
    in
    "http://${hostOf route.service}:${toString route.port}${path}";
}
