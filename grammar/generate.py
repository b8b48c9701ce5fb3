#!/usr/bin/env python3
"""Write the package `nixpoly.generated`: `generate.py ANTLR_JAR OUT_DIR`.

Needs Java and ANTLR's Python runtime. That runtime is slow to import and to run, so nixpoly uses
tables that are derived from ANTLR's lexer and parser. Those two are kept for the tests, which hold
the tables to them.
"""

from __future__ import annotations

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from lexer_tables import automaton_module
from parser_tables import rules_module, tokens_module

GRAMMARS = ["NixLexer.g4", "Nix.g4"]
KEPT = ["NixLexer.py", "Nix.py"]
EMPTY_TOKEN_WARNING = "warning(146)"  # The two tokens that end a path are meant to be empty.


def run_antlr(jar: Path, out: Path) -> None:
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=f"{home}/bin") if home else None
    options = ["-Dlanguage=Python3", "-no-listener", "-o", str(out)]
    # ANTLR writes the grammar's path into its output, so it gets bare names.
    command = [java or "java", "-jar", str(jar), *options, *GRAMMARS]
    done = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True)
    complaints = [line for line in done.stderr.splitlines() if EMPTY_TOKEN_WARNING not in line]
    if done.returncode or complaints:
        sys.exit("\n".join(complaints) or "ANTLR failed")
    if "adaptivePredict" in (out / "Nix.py").read_text():
        sys.exit("Nix.g4 must stay LL(1): the parser's table looks one token ahead")


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit("usage: generate.py ANTLR_JAR OUT_DIR")
    jar, out = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        run_antlr(jar, scratch)
        files = {name: (scratch / name).read_text() for name in KEPT}
        lexer_class = runpy.run_path(str(scratch / "NixLexer.py"))["NixLexer"]
        parser_class = runpy.run_path(str(scratch / "Nix.py"))["Nix"]
    files["automaton.py"] = automaton_module(lexer_class)
    files["rules.py"] = rules_module(parser_class)
    files["tokens.py"] = tokens_module(parser_class)
    files["__init__.py"] = '"""Written by `make generate` from `grammar/`. Do not edit."""\n'
    out.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (out / name).write_text(text, newline="\n")


if __name__ == "__main__":
    main()
