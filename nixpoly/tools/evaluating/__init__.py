"""Takes from an input the value that a tool works on."""
