"""Writes the Python functions of a source. `units` is the way in."""
