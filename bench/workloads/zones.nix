# Twelve DNS zones of fifty hosts each, checked and written as zone files.
corpus:
let
  lib = import (corpus + "/nixpkgs.lib/lib");
  dns = import (corpus + "/dns.nix/dns") { inherit lib; };
  host = n: {
    name = "host${toString n}";
    value.A = [ "192.0.2.${toString n}" ];
    value.TXT = [ "number=${toString n}" ];
  };
  zone = n: {
    SOA = {
      nameServer = "ns.example.";
      adminEmail = "admin@example.org";
      serial = n;
    };
    NS = [ "ns.example." ];
    subdomains = lib.listToAttrs (map host (lib.range 1 50));
  };
in
map (n: toString (dns.evalZone "zone${toString n}.example" (zone n))) (lib.range 1 12)
