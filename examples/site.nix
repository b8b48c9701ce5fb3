let
  domain = "example.org";
  service = name: port: { url = "https://${name}.${domain}"; inherit port; };
in
{
  api = service "api" 8080 // { replicas = 3; };
  web = service "www" 3000;
}
