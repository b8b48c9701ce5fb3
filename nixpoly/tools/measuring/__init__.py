"""Measures Nix code: what was evaluated, and where the time went."""
