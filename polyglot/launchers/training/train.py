"""What `build/bin/graalpy` runs to record its start-up cache: the command, cold and then cached.

Java keeps the classes that were loaded, and the profiles of the methods that were hot. The Nix
library, modules and packages in this folder are model-written.
"""

import compileall
import os
import runpy
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from nixpoly.compiler.loading import recent

TRAINING = str(Path(__file__).parent)
CHECKOUT = Path(__file__).parents[3]
HOT = "let fib = n: if n < 2 then n else fib (n - 1) + fib (n - 2); in fib 33"


def command(*arguments: str) -> None:
    sys.argv[1:] = arguments
    with suppress(SystemExit):
        runpy.run_module("nixpoly", run_name="__main__")
    recent.clear()


for folder in ("nixpoly", "generated"):  # No later run should have to leave bytecode behind.
    compileall.compile_dir(CHECKOUT / folder, quiet=1)
with tempfile.TemporaryDirectory() as cache:
    os.environ["NIXPOLY_CACHE_DIR"] = cache
    for _ in range(2):
        command("--no-cache", TRAINING)
    command(TRAINING)
    command(TRAINING, "--json")
    command("-E", 'map (x: throw "no") [ 1 ]')
    command("-E", HOT)  # For the JIT's own classes.
