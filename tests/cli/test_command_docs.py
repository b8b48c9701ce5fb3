"""Each `console` example in the pages about the command prints what the page says."""

import re

import pytest
from manual import commands_in, output_of, page, save_files
from support import ROOT

from nixpoly.cli.options import SECTIONS

NAMES = ("command", "contents", "diff", "errors", "options", "store", "testing", "tools")
PAGES = "".join(map(page, NAMES))
QUICK_ANSWERS = page("how-to/quick-answers")
EXAMPLES = commands_in(PAGES)


@pytest.mark.parametrize(("line", "expected"), EXAMPLES, ids=[line for line, _ in EXAMPLES])
def test_example(line, expected):
    assert output_of(line, ROOT) == expected


def test_an_answer_is_repeated_as_the_guide_says(tmp_path, monkeypatch):
    monkeypatch.setenv("NIXPOLY_CACHE_DIR", str(tmp_path / "cache"))
    save_files(tmp_path, QUICK_ANSWERS)
    [(line, expected)] = commands_in(QUICK_ANSWERS)
    assert output_of(line, tmp_path) == expected
    [entry] = (tmp_path / "cache/answers").glob("*/*")
    written = entry.stat().st_ino  # A new answer would be renamed into its place.
    assert output_of(line, tmp_path) == expected
    assert entry.stat().st_ino == written


def test_every_cache_is_documented():
    code = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "nixpoly").rglob("*.py"))
    folders = set(re.findall(r'cache_folder\("(\w+)"\)', code))
    assert folders == set(re.findall(r"^\| `(\w+)/", QUICK_ANSWERS, re.MULTILINE))


def test_every_option_is_documented():
    flags = [row[0].split() for rows in SECTIONS.values() for row in rows]
    text = PAGES + QUICK_ANSWERS
    assert [names for names in flags if not any(f"`{name}" in text for name in names)] == []
