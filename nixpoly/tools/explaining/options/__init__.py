"""Explains one option, lists all of them, or describes them as a JSON Schema."""
