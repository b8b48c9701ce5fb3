"""What `build/bin/graalpy` runs to record its start-up cache, and to leave bytecode behind."""

import compileall
import runpy
import sys
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]

for folder in ("nixpoly", "generated"):
    compileall.compile_dir(CHECKOUT / folder, quiet=1)
sys.argv[1:] = ["--no-cache", str(Path(__file__).with_name("training.nix"))]
runpy.run_module("nixpoly", run_name="__main__")
