"""Flakes: references, the registry, manifests, lock files, locking and outputs."""
