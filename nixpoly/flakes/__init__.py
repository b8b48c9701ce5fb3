"""Flakes: references, the registry, manifests, lock files, locking and outputs.

Nix code sees a flake's store path. In the text of a `throw`, an `abort`, a warning or an error
context, which is where the module system puts it, that path is replaced by the place on disk or by
`«URL»`.
"""
