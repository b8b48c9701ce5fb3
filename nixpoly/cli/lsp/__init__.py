"""`nixpoly --lsp`: the Language Server Protocol on pygls. The analysis is in `tools.editing`."""
