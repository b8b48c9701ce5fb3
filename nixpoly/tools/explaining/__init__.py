"""Explains systems and their options, and says what differs between two values."""
