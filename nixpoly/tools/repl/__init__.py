"""The parts of the REPL that do not depend on a terminal."""
