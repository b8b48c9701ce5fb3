# Tests of services.nix, in nix-unit's format: nixpoly --test examples/services-tests.nix
let
  site = import ./services.nix;
in
{
  services = {
    testDefaults = {
      expr = site.services.web.replicas;
      expected = 1;
    };
    testPathFollowsName = {
      expr = site.services.api;
      expected = { path = "/api"; replicas = 3; url = "http://api.internal:8080"; };
    };
    testUnknown = {
      expr = site.services.mail;
      expectedError = { type = "EvalError"; msg = "'mail' missing"; };
    };
  };
  testProcesses = {
    expr = site.processes;
    expected = 4;
  };
}
