"""The module system as data. Every tool that speaks of a system asks this one account of it.

A *system* is a value with `options` and `config`, as nixpkgs' `lib.evalModules` makes it. That is
Nix code which is not ours to change. So the account rests on values, and on the position that the
evaluator keeps for each attribute.

- `finding` says which systems a value holds, and `systems` opens one, or a submodule.
- `definitions` and `subjects` give an option's definitions, each with its place and its fate.
- `parts` is the tree of all that the user has defined, and `ownership` finds a file in it.
- `faults` says why a system would not build.
- `wording` holds the little that only nixpkgs' own words can tell.
"""
