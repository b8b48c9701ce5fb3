"""JSON, written and read as Nix does it."""
