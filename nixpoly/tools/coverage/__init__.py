"""Measures which lines, functions and branches of Nix code were evaluated."""
