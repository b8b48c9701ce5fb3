"""The runtime's support for code that was compiled for coverage or for a debugger."""
