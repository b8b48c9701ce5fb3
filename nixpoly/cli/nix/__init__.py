"""`nixpoly-nix`: the command line of `nix`, for all that builds nothing.

`docs/nix-command.md` has the main differences from Nix. These are the smaller ones:

- `--eval-system` is `--system`, and `--version` prints `nix (Nix) 2.36.0+nixpoly-VERSION`.
- A bad `%` escape in a URL is taken as it is.
- Some progress messages and warnings are worded differently. `NO_COLOR` also removes the colours
  that Nix writes into pipes.
- `eval` prints every empty set after the first as `«repeated»`, where Nix does so for most of them.
  `--write-to` refuses a name with a slash, and writes nothing after an error.
- On CPython, `search` gives a large set to workers (see `tools.flakes.package_walk`), so a warning
  may come once from each.
- `repl` prints neither prompts nor colours into a pipe, and calls a function that `--expr` gives.
- `why-depends --all` has Nix's edges, but its branches may come in another order, which in Nix
  depends on addresses in memory.
- A summary of changes to a lock leaves out relative inputs that did not change. Nested relative
  inputs are locked even where Nix fails on them: when two are spelt alike, or one lies deep in
  another flake's lock file.

These follow Nix 2.36, and differ from 2.26:

- An input with a new URL brings the pins of its own lock file, and overrides may reach any depth.
- The user's registry does not override the global one for inputs, and an input with both `url` and
  `follows` is an error.
- `flake prefetch --json` leaves out `__final`.
- `flake show` goes on past an output that is not a derivation, or that imports from one.
- `search` calls a function, and `--file` refuses `--pure-eval`.

Otherwise the output is that of 2.26, including the `fingerprint` of `flake metadata`.
"""
