"""Tools that check, list, search and describe a flake, and copy its templates."""
