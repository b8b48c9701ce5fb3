"""Follows changes to files, and evaluates again only what they touch."""
