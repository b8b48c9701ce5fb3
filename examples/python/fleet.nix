# The services of a small site. The caller picks the stage, and supplies `secretFile`.
{ stage, secretFile }:
let
  production = stage == "production";

  service = index: name: settings: {
    inherit name;
    port = 8000 + 10 * index;
    replicas = if production then 3 else 1;
    environment.STAGE = stage;
  } // settings;
in
assert builtins.elem stage [ "staging" "production" ] || throw "unknown stage '${stage}'";
{
  domain = if production then "example.org" else "${stage}.example.org";

  services = [
    (service 0 "web" { route = "/"; })
    (service 1 "api" { route = "/api/"; })
    (service 2 "mailer" {
      replicas = 1;
      environment.PASSWORD_FILE = secretFile stage "smtp";
    })
  ];

  # Where each replica of a service listens.
  address = service: replica: "127.0.0.1:${toString (service.port + replica)}";
}
