"""Hashes files, and writes values and outputs as files."""
