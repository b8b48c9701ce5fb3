"""Every relative link in the README and the docs leads to a file, and its anchor to a heading."""

import re
from collections import Counter
from urllib.parse import unquote, urlsplit

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

CODE_BLOCK = re.compile(r"^ *(`{3,})[^`\n]*\n.*?^ *\1$", re.MULTILINE | re.DOTALL)
CODE_SPAN = re.compile(r"(?<!`)(`+)(?!`)(?:(?!\n\n).)+?(?<!`)\1(?!`)", re.DOTALL)
HEADING = re.compile(r"^#{1,6} +(.*?) *$", re.MULTILINE)
# A target follows the text of a link or an image, or the label of a reference.
TARGET = re.compile(r"(?:\]\(|^\[[^\]\n]+\]: +)([^)\s]+)", re.MULTILINE)


def prose_of(page):
    return CODE_BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    """Yield the anchors that GitHub gives to the headings. It numbers those that repeat."""
    seen = Counter()
    for heading in HEADING.findall(prose_of(page)):
        text = re.sub(r"\]\([^)]*\)", "", heading)
        anchor = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def relative_links_of(page):
    targets = TARGET.findall(CODE_SPAN.sub("code", prose_of(page)))
    return [target for target in targets if not urlsplit(target).scheme]


def resolves(link, page):
    path, _, anchor = map(unquote, link.partition("#"))
    target = page.parent / path if path else page
    if path.startswith("/") or not target.exists():
        return False
    return not anchor or (target.suffix == ".md" and anchor in anchors_of(target))


def broken_links_of(page):
    return [link for link in relative_links_of(page) if not resolves(link, page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_links_of_a_page_resolve(page):
    assert broken_links_of(page) == []


def test_the_readme_has_links_to_check():
    assert relative_links_of(ROOT / "README.md")


def test_broken_links_are_found_and_code_is_ignored(tmp_path):
    (tmp_path / "other.md").write_text(
        "# Java's `--flag`\n## Twice\n## Twice\n```sh\n# Comment\n```\n"
    )
    page = tmp_path / "page.md"
    page.write_text(
        "# Top\n"
        "[a](#top) [b](other.md#javas---flag) [c](other.md#twice-1) [d](https://example.org/a)\n"
        "`[e](span.md)`\n```\n[f](block.md)\n```\n"
        "[`g`](absent.md) ![h](absent.png) [i](#bottom) [j](other.md#comment)\n"
        "[k]: gone.md\n"
    )
    expected = ["absent.md", "absent.png", "#bottom", "other.md#comment", "gone.md"]
    assert broken_links_of(page) == expected
