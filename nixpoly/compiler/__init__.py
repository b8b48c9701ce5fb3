"""From an abstract syntax tree to Python functions."""
