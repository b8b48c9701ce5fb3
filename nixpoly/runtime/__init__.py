"""The values, calls, operators, errors and limits that compiled code and builtins use."""
