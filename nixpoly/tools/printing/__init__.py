"""Shows values, on a terminal or as documents."""
