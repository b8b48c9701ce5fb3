"""Nix values as hosts see them, and host values as Nix sees them."""
