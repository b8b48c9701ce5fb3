"""Runs a source that may be edited, so that an edit outdates only the places that it touches."""
