"""Each `console` example in the pages about the command prints what the page says."""

import pytest
from manual import commands_in, output_of
from support import ROOT

from nixpoly.cli.options import SECTIONS

PAGES = "".join(
    (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")
    for name in ("command", "diff", "errors", "options", "store", "testing", "tools")
)
EXAMPLES = commands_in(PAGES)


@pytest.mark.parametrize(("line", "expected"), EXAMPLES, ids=[line for line, _ in EXAMPLES])
def test_example(line, expected):
    assert output_of(line, ROOT) == expected


def test_every_option_is_documented():
    flags = [row[0].split() for rows in SECTIONS.values() for row in rows]
    assert [names for names in flags if not any(f"`{name}" in PAGES for name in names)] == []
