"""What compiled code and builtins do with values: call, compare, select, add and coerce."""
