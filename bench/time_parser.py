"""time_parser.py FILE...: the seconds that the front end takes to make their syntax trees."""

import sys
import time
from pathlib import Path

from nixpoly.interpreter import Interpreter
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings


def parse_all(files: list[str]) -> float:
    start = time.perf_counter()
    from nixpoly.syntax.parser import parse  # Loading the parser counts.

    for file in files:
        parse(Source(Path(file).read_text("latin-1"), file), Settings(), lambda *_: None)
    return time.perf_counter() - start


if __name__ == "__main__":
    print(Interpreter(Settings()).run(lambda: parse_all(sys.argv[1:])))
