"""Each `console` example in the pages about the command prints what the page says."""

import re
import shlex
import subprocess

import pytest
from command import COMMAND, ROOT, child_environment

from nixpoly.cli.options import SECTIONS

PAGES = "".join(
    (ROOT / "docs" / name).read_text(encoding="utf-8")
    for name in ("command.md", "errors.md", "testing.md", "tools.md")
)
EXAMPLES = [
    example.split("\n", 1)
    for block in re.findall(r"```console\n(.*?)```", PAGES, re.DOTALL)
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]
]


@pytest.mark.parametrize(("line", "expected"), EXAMPLES, ids=[line for line, _ in EXAMPLES])
def test_example(line, expected):
    script = f'nixpoly() {{ {shlex.join(COMMAND)} "$@"; }}; {line} 2>&1'
    done = subprocess.run(
        ["sh", "-c", script], cwd=ROOT, env=child_environment(), capture_output=True
    )
    assert done.stdout.decode() == expected


def test_every_option_is_documented():
    flags = [row[0].split() for rows in SECTIONS.values() for row in rows]
    assert [names for names in flags if not any(f"`{name}" in PAGES for name in names)] == []
