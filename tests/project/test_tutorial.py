"""The README's first example and the tutorial do what they say. tests/jvm runs the Java part."""

import re

import pytest
from manual import TUTORIAL, commands_in, output_of, save_files
from support import ROOT, corpus

COMMANDS = [each for each in commands_in(TUTORIAL) if "polyglot-java" not in each[0]]


@pytest.mark.parametrize(("line", "expected"), COMMANDS, ids=[line for line, _ in COMMANDS])
def test_a_command_of_the_tutorial(tmp_path, line, expected):
    save_files(tmp_path)
    if "modules.nix" in line:
        (tmp_path / "nixpkgs.lib").symlink_to(corpus("nixpkgs.lib"))
    assert output_of(line, tmp_path) == expected


def test_a_wrong_option_is_named_at_the_end_of_the_error(tmp_path):
    save_files(tmp_path)
    (tmp_path / "nixpkgs.lib").symlink_to(corpus("nixpkgs.lib"))
    end = "\n".join(
        output_of("nixpoly modules.nix -A config --arg port 70000", tmp_path).split("\n")[-4:]
    )
    assert "`port'" in end
    assert "70000" in end


def test_the_readme_shows_its_example_and_the_result():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    shown = re.search(r"```nix\n(.*?)```", readme, re.DOTALL)[1]
    assert shown == (ROOT / "examples/site.nix").read_text()
    [(line, expected)] = commands_in(readme)
    assert output_of(line, ROOT) == expected
