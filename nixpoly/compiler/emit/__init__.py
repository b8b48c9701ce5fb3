"""Writes the Python functions of a source. Start reading at `units`."""
