"""All that differs by runtime or by operating system."""
