"""What can be known of a syntax tree before any code is written for it."""
