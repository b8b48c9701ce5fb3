"""`nixpoly-nix`: the command line of `nix`, for all that builds nothing."""
