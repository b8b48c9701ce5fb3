"""`python -m nixpoly.cli.nix`, which the launcher for GraalPy runs."""

import sys

from nixpoly.cli.nix.main import main

if __name__ == "__main__":
    sys.exit(main())
