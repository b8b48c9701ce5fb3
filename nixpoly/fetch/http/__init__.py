"""Downloads over HTTP and HTTPS, with the behaviour that Nix has from curl."""
