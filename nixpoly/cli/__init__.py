"""The `nixpoly` command."""
