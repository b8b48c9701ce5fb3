"""Nix values as Python sees them, and Python values as Nix sees them."""
