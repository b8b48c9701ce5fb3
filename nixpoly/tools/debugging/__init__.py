"""The parts of a debugger that do not depend on how it talks to its user."""
