"""`python -m nixpoly`."""

import sys

from nixpoly.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
