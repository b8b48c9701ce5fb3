"""What a language server knows: from the `text` of a file alone, and by `evaluation`."""
