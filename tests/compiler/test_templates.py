"""Templates and fragments: code that is kept as data, and large sets that are parsed in pieces."""
