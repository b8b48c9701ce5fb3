"""docs/how-to/python.md does what it says."""

import re
import subprocess
import sys
import threading

import pytest
from command import child_environment
from manual import commands_in, output_of
from support import ROOT

PAGE = (ROOT / "docs/how-to/python.md").read_text(encoding="utf-8")


@pytest.fixture
def folder(tmp_path):
    for text, name in re.findall(r"```\w+\n(# (\w+\.\w+)\n.*?)```", PAGE, re.DOTALL):
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


@pytest.mark.parametrize(("line", "expected"), commands_in(PAGE))
def test_a_command(folder, line, expected):
    assert output_of(line, folder) == expected


def test_the_program_follows_each_edit(folder):
    config, draft = folder / "config.nix", folder / "draft"
    text = config.read_text()
    with subprocess.Popen(
        [sys.executable, "follow.py"],
        cwd=folder,
        env=child_environment(),
        stdout=subprocess.PIPE,
        text=True,
    ) as program:
        patience = threading.Timer(60, program.kill)
        patience.start()
        try:
            lines = [program.stdout.readline()]
            for edited in ("8 +", "16"):
                draft.write_text(text.replace("8", edited))
                draft.replace(config)
                lines.append(program.stdout.readline())
        finally:
            patience.cancel()
            program.kill()
    assert "".join(lines) == re.search(r"```text\n(.*?)```", PAGE, re.DOTALL)[1]
