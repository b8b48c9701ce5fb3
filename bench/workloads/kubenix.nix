# Kubernetes manifests for a hundred services, checked against the whole API's options.
corpus:
let
  lib = import (corpus + "/nixpkgs.lib/lib");
  pkgs = import (corpus + "/corepkgs") {
    config = { };
    overlays = [ ];
    system = "x86_64-linux";
  };
  kubenix = {
    lib = import (corpus + "/kubenix/lib") { inherit lib pkgs; };
    modules = import (corpus + "/kubenix/modules");
  };
  service = n: let app = "app${toString n}"; in {
    kubernetes.resources.deployments.${app}.spec = {
      replicas = n;
      selector.matchLabels = { inherit app; };
      template.metadata.labels = { inherit app; };
      template.spec.containers.main = {
        image = "${app}:1";
        env = [ { name = "PORT"; value = "80"; } ];
      };
    };
    kubernetes.resources.services.${app}.spec = {
      selector = { inherit app; };
      ports = [ { name = "http"; port = 80; } ];
    };
  };
  evaluated = lib.evalModules {
    modules = [ kubenix.modules.k8s ] ++ map service (lib.range 1 100);
    specialArgs = { inherit kubenix pkgs; };
  };
in
builtins.toJSON evaluated.config.kubernetes.objects
