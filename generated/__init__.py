"""Written by `make generate` from `grammar/`. Do not edit."""
