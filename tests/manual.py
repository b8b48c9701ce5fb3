"""The files and commands of the manual, as a reader would save and type them."""

import re
import shlex
import subprocess
import sys

from command import COMMAND, child_environment
from support import ROOT


def page(name):
    """Return the text of a page, such as "how-to/ci"."""
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


TUTORIAL = page("tutorial")


def blocks_in(text, language):
    """Return the content of each block in a language. One with four backticks may hold others."""
    found = re.findall(rf"^(```+){language}\n(.*?)^\1$", text, re.DOTALL | re.MULTILINE)
    return [content for _, content in found]


def commands_in(text):
    """Return each command of the `console` blocks, with the output that is shown below it."""
    return [
        tuple(example.split("\n", 1))
        for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL)
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]
    ]


def save_files(folder, text=TUTORIAL):
    """Write each block of a page whose first line is a comment that names it."""
    for content, name in re.findall(r"```\w+\n((?:#|//) (\w+\.\w+)\n.*?)```", text, re.DOTALL):
        (folder / name).write_text(content, encoding="utf-8")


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
