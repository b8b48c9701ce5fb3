"""Python's end of the GraalVM language `nix`, whose other end is in `polyglot/`."""
