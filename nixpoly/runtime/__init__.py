"""Values, calls, operators, errors and limits: what compiled code and builtins stand on."""
