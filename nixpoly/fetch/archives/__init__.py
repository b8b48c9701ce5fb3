"""Tar and zip files, read into the trees that Nix gets from libarchive."""
