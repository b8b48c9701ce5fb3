"""Flakes and their references."""
