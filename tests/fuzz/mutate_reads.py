"""Check the fuzzer of edits: `mutate_reads.py [--rounds N] [--entry KIND] [--list] [WORD...]`.

An incremental evaluator gives a stale answer if it misses that an input was read. Each call that
notes such a read is switched off in turn, in a copy of the package, and `fuzz_edits.py` must then
find a fault. With words, only the calls whose descriptions hold one of them are tried.
"""

import argparse
import ast
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
READ = re.compile(r"(.*\.)?(_?depend_on|observe|record\.note|marks\.read)")
STATE = "__import__('sys').modules['nixpoly.runtime.evaluation.state'].current.state"
IS_EVALUATING = f"type({STATE}).__name__ == 'Interpreter'"
# These are the edits of the first round for each kind of project. Each round has twice as many.
EDITS = {"file": 500, "path flake": 200, "function": 100, "git flake": 50}
# No generated project can show that these calls are missing. A key is a part of a description.
EXEMPT = {
    "caching/staleness.py": "it asks a question again, so without it there seems to be a change",
    "fetch/downloads.py": "the projects use no network",
    "files/user_files.py": "the projects have no registry, netrc or settings file",
    "observe((fact, path), None)": "it notes a failure of the system, such as a lack of permission",
    "UNFINISHED": "no thunk keeps what a reading gave that was stopped",
}


class Read(NamedTuple):
    file: Path
    function: str
    call: ast.Call

    def __str__(self):
        return f"{self.file}:{self.call.lineno} {self.function}: {ast.unparse(self.call)}"

    def switched_off(self, source):
        """The arguments are still evaluated, since they may assign.

        The check for changes shares this code, and keeps the call, since it has no interpreter.
        """
        lines, callee = source.splitlines(keepends=True), self.call.func
        line = lines[callee.lineno - 1]
        stub = f"((lambda *_: None) if {IS_EVALUATING} else {ast.unparse(callee)})".encode()
        lines[callee.lineno - 1] = line[: callee.col_offset] + stub + line[callee.end_col_offset :]
        return b"".join(lines)


def reads_in(file, node, function=""):
    if isinstance(node, ast.Call):
        callee = ast.unparse(node.func)
        if READ.fullmatch(callee) or (file.name == "marks.py" and callee == "self.read"):
            yield Read(file, function, node)
    for child in ast.iter_child_nodes(node):
        yield from reads_in(
            file, child, node.name if isinstance(node, ast.FunctionDef) else function
        )


def all_reads():
    for path in sorted((ROOT / "nixpoly").rglob("*.py")):
        yield from reads_in(path.relative_to(ROOT), ast.parse(path.read_bytes()))


def failing_seed(root, entry, seed, edits):
    options = ["--entry", entry, "--seed", str(seed), "--edits", str(edits), "--shrink", "0"]
    command = [sys.executable, root / "tests/fuzz/fuzz_edits.py", "--only-answers", *options]
    done = subprocess.run(command, capture_output=True, text=True)
    found = re.match(r"# Seed (\d+)", done.stdout)
    if done.returncode and not found:
        raise SystemExit(done.stderr)
    return int(found[1]) if found else None


def catch(copy, rounds, entries):
    """Say which project fails in the copy, and not in the checkout."""
    for number in range(rounds):
        for entry in entries:
            seed = failing_seed(copy, entry, number * 10_000, EDITS[entry] << number)
            if seed is not None and failing_seed(ROOT, entry, seed, 1) is None:
                return f"seed {seed} of '{entry}'"
    return None


def try_without(read, copy, rounds, entries):
    file, source = copy / read.file, (ROOT / read.file).read_bytes()
    try:
        file.write_bytes(read.switched_off(source))
        return catch(copy, rounds, entries)
    finally:
        file.write_bytes(source)
        for bytecode in file.parent.glob(f"__pycache__/{file.stem}.*"):
            bytecode.unlink()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--entry", action="append", choices=EDITS, help="a kind of project")
    parser.add_argument("--list", action="store_true", help="only list the calls")
    options = parser.parse_args()
    reads = [read for read in all_reads() if any(w in str(read) for w in options.words or [""])]
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in ("nixpoly", "generated", "tests/edited", "tests/fuzz"):
            shutil.copytree(ROOT / part, copy / part)
        for read in reads:
            reason = next((why for part, why in EXEMPT.items() if part in str(read)), None)
            if reason or options.list:
                verdict = f"exempt, since {reason}" if reason else "not tried"
            elif project := try_without(read, copy, options.rounds, options.entry or EDITS):
                verdict = f"caught by {project}"
            else:
                verdict, missed = "MISSED", missed + 1
            print(f"{read}\n    {verdict}", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    sys.exit(main())
