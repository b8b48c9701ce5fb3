"""Finds and runs tests in the format of nix-unit."""
