"""docs/how-to/python.md does what it says."""

import subprocess
import sys
import threading

import pytest
from command import child_environment
from manual import blocks_in, commands_in, output_of, page, save_files

PAGE = page("how-to/python")


@pytest.fixture
def folder(tmp_path):
    save_files(tmp_path, PAGE)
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
    assert "".join(lines) == blocks_in(PAGE, "text")[0]
