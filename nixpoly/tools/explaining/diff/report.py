"""Writes a diff for a terminal, or as Markdown for a comment on a review."""

from __future__ import annotations

from nixpoly.formats.markdown import as_block, as_code
from nixpoly.modules.snapshots import abridged
from nixpoly.runtime.diagnostics.describe import marked
from nixpoly.runtime.diagnostics.report import BLUE, filter_escapes, paint
from nixpoly.tools.explaining.diff.changes import Diff
from nixpoly.tools.explaining.diff.sections import Block, Page

_STYLES = {"-": "31", "+": "32"}
_LONGEST_COMMENT = 60_000  # GitHub takes 65,536 characters.
_MOST_LINES = 300


def diff_text(diff: Diff, colour: bool) -> str:
    page = Page(diff)
    parts = [" ".join(page.summary)]
    for title, blocks in page.sections.items():
        parts += [paint(title, BLUE, colour) if title else ""]
        parts += [_block_text(each, colour) for each in blocks]
    return "\n\n".join(filter(None, [*parts, "\n".join(page.notes)])) + "\n"


def _block_text(block: Block, colour: bool) -> str:
    heading = [
        block.heading and paint(block.heading, "1", colour),
        block.place and f"at {block.place}",
        block.remark,
        ", ".join(block.hosts) and f"on {', '.join(block.hosts)}",
    ]
    lines = [
        f"  {paint(line, _STYLES.get(line[:1], '2'), colour)}".rstrip(" ") for line in block.lines
    ]
    first = "  ".join(filter(None, heading))
    return "\n".join([first, *lines] if first else lines)


def diff_markdown(diff: Diff) -> str:
    """All of the user's text is inside code, so none of it can become markup or a mention."""
    page = Page(diff)
    parts = [" ".join(map(_sentence, page.summary))]
    room, left_out = _LONGEST_COMMENT, 0
    for title, blocks in page.sections.items():
        kept = []
        for block in blocks:
            if len(text := _block_markdown(block)) > room:
                block.lines = [marked("too long to show here")]
                text = _block_markdown(block)
            if len(text) <= room:
                kept.append(text)
                room -= len(text) + 2
        left_out += len(blocks) - len(kept)
        parts += [f"### {title}"] * bool(title and kept) + kept
    notes = [*page.notes, *[f"{left_out} more did not fit here; see --json."] * bool(left_out)]
    parts += map(_sentence, notes)
    return "\n\n".join(filter(None, parts)) + "\n"


def _sentence(line: str) -> str:
    """Only what follows a colon can be the user's text."""
    words, colon, names = line.partition(": ")
    words = words.replace("--json", "`--json`")
    return f"{words}: {_code(names.removesuffix('.'))}." if colon else words


def _block_markdown(block: Block) -> str:
    remark = block.remark
    heading = [
        block.heading and f"**{_code(block.heading)}**",
        block.place and f"at {_code(block.place)}",
        remark and (_code(remark) if block.heading else f"**{remark}**"),
        ", ".join(block.hosts) and f"on {', '.join(map(_code, block.hosts))}",
    ]
    body = _fenced(abridged(block.lines, _MOST_LINES), "diff") if block.lines else ""
    return "\n\n".join(filter(None, [" ".join(filter(None, heading)), body]))


def _code(text: str) -> str:
    return as_code(filter_escapes(text, False))


def _fenced(lines: list[str], language: str) -> str:
    return as_block(filter_escapes("\n".join([it.rstrip(" ") for it in lines]), False), language)
