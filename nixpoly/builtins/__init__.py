"""The builtins, one module a topic. `registry` says how they are declared and found."""
