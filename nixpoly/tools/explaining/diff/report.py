"""Lays out changes for a person."""

from __future__ import annotations

from difflib import unified_diff

from nixpoly.formats.attr_paths import join_path
from nixpoly.modules.snapshots import ABSENT, Mark, abridged, in_lines, in_one_line
from nixpoly.runtime.diagnostics.report import BLUE, paint
from nixpoly.tools.explaining.diff.changes import Change
from nixpoly.tools.explaining.options.report import show_place

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.modules.snapshots import Snapshot

_STYLES = {"-": "31", "+": "32"}
_MOST_OF_A_VALUE, _MOST_OF_A_DIFF = 8, 60
_MOST_OF_HASHES = 5
_LONGEST_LINE = 160


def changes_text(changes: list[Change], colour: bool) -> str:
    if not changes:
        return "No differences.\n"
    of_hashes = [change for change in changes if change.is_only_of_hashes()]
    if len(of_hashes) <= _MOST_OF_HASHES or len(of_hashes) == len(changes):
        of_hashes = []
    blocks = []
    section = None
    for change in changes[: len(changes) - len(of_hashes)]:
        if (is_cause := change.details.get("cause")) != section and changes[0].details.get("cause"):
            section = is_cause
            blocks.append(paint("Causes" if is_cause else "Effects", BLUE, colour))
        lines = ["  " + paint(line, _STYLES.get(line[0], "2"), colour) for line in _body(change)]
        blocks.append("\n".join([_heading(change, colour), *lines]))
    if of_hashes:
        blocks.append(
            f"In {len(of_hashes)} more, only the hashes of store paths differ; see --json."
        )
    return "\n\n".join(blocks) + "\n"


def _heading(change: Change, colour: bool) -> str:
    heading = paint(join_path(change.path) or "the value", "1", colour)
    if "file" in change.details:
        heading += f"  at {show_place(change.details)}"
    if via := change.details.get("via"):
        heading += f"  (an input of {via[-1]})"
    return heading


def _body(change: Change) -> list[str]:
    before, after = change.compared, change.after
    old, new = _pieces(before), _pieces(after)
    is_alike = isinstance(before, list) == isinstance(after, list)
    if is_alike and old and new and max(len(old), len(new)) > 1 and old != new:
        lines = list(unified_diff(old, new, n=2, lineterm=""))[3:]
        spaced = ["..." if line[0] == "@" else f"{line[0]} {line[1:]}" for line in lines]
        return abridged(spaced, _MOST_OF_A_DIFF)
    return [
        f"{sign} {line}"
        for sign, shot in (("-", before), ("+", after))
        if shot is not ABSENT
        for line in abridged(in_lines(shot), _MOST_OF_A_VALUE)
    ]


def _pieces(shot: Snapshot) -> list[str] | None:
    """Split a list into its elements and a text into its lines, or a long line into its words."""
    if isinstance(shot, list):
        return [in_one_line(item) for item in shot]
    if not isinstance(shot, str) or isinstance(shot, Mark):
        return None
    return shot.split("\n" if "\n" in shot or len(shot) <= _LONGEST_LINE else " ")
