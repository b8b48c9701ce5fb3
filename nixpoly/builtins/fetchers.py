"""Fetching files, archives, Git repositories and store paths."""
