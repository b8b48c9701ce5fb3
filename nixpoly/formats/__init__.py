"""Nix, JSON, TOML, YAML and XML text."""
