"""The files and commands of the manual, as a reader would save and type them."""

import re
import shlex
import subprocess
import sys

from command import COMMAND, child_environment
from support import ROOT

TUTORIAL = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")


def commands_in(text):
    """Return each command of the `console` blocks, with the output that is shown below it."""
    return [
        tuple(example.split("\n", 1))
        for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL)
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]
    ]


def save_files(folder):
    """Write each block of the tutorial whose first line is a comment that names it."""
    for text, name in re.findall(r"```\w+\n((?:#|//) (\w+\.\w+)\n.*?)```", TUTORIAL, re.DOTALL):
        (folder / name).write_text(text, encoding="utf-8")


def output_of(line, folder):
    script = f"""
        nixpoly() {{ {shlex.join(COMMAND)} "$@"; }}
        python() {{ {shlex.quote(sys.executable)} "$@"; }}
        NIXPOLY={shlex.quote(str(ROOT))}
        {line} 2>&1"""
    done = subprocess.run(
        ["sh", "-c", script], cwd=folder, env=child_environment(), capture_output=True
    )
    return done.stdout.decode()
