"""From source text to an abstract syntax tree, and back."""
