"""The text of errors and warnings."""
