"""Explains systems: values with `options` and `config`, as nixpkgs' module system makes them.

The module system is Nix code that is not ours to change. These tools ask it for what it offers, and
take the rest from the evaluator: the list of modules, and the position of each attribute.
"""
