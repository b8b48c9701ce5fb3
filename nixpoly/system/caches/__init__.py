"""The folder and the files of nixpoly's disposable caches."""
