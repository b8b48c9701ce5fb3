"""What can be told from the text of one file, at once and even while it is broken."""
