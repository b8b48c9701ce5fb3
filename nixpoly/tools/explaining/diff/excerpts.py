"""The few lines that show how one value or one file has changed."""

from __future__ import annotations

import json
from contextlib import suppress

from nixpoly.modules.snapshots import ABSENT, Failed, Mark, abridged, in_lines, in_one_line
from nixpoly.runtime.diagnostics.describe import marked
from nixpoly.runtime.text import from_host, to_readable
from nixpoly.tools.explaining.diff.changes import STORE_HASH, Change, rewritten, without_hashes
from nixpoly.tools.explaining.diff.lines import hunks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.modules.snapshots import Snapshot

_MOST_OF_A_VALUE, _MOST_OF_A_FILE, _MOST_OF_A_DIFF = 8, 20, 60
_LONGEST_LINE = 160
_WIDEST = 240
_CONTEXT = 2


def text_lines(text: str) -> list[str]:
    return [f"  {line}".rstrip(" ") for line in text.split("\n")]


def change_lines(change: Change, is_file: bool = False) -> list[str]:
    """Return lines that start with `-`, `+` or a space. A file's text has no quotes."""
    before, after = change.shown
    if change.contents and rewritten(before, without_hashes) == rewritten(after, without_hashes):
        return []
    if change.hosts and not change.is_only_of_hashes():
        before, after = [rewritten(each, _with_short_hashes) for each in change.shown]
    old, new = _pieces(before, is_file), _pieces(after, is_file)
    is_alike = type(before) is type(after) or (isinstance(before, str) and isinstance(after, str))
    if is_alike and old and new and old != new and (is_file or max(len(old), len(new)) > 1):
        return abridged(_unified(old, new), _MOST_OF_A_DIFF)
    lines = []
    for sign, shot, pieces in (("-", before, old), ("+", after, new)):
        if type(shot) is Failed and "\n" in shot.message:
            whole = f"error: {shot.message}".split("\n")
        elif type(shot) is Failed:
            whole = [shot]
        elif is_file and pieces and isinstance(shot, str):
            whole = [_cut(line) for line in abridged(_trimmed(pieces), _MOST_OF_A_FILE)]
        else:
            whole = [] if shot is ABSENT else abridged(in_lines(shot), _MOST_OF_A_VALUE)
        lines += [f"{sign} {line}" for line in whole]
    return lines


def _with_short_hashes(text: str) -> str:
    return STORE_HASH.sub("...", text)


def _pieces(shot: Snapshot, is_file: bool) -> list[str] | None:
    """Split a list into its elements and a text into its lines, or a long line into its words."""
    if isinstance(shot, list):
        return [in_one_line(item) for item in shot]
    if not isinstance(shot, str) or isinstance(shot, Mark):
        return None
    if len(shot) <= _LONGEST_LINE or "\n" in shot.rstrip("\n"):
        return shot.split("\n")
    if is_file:
        with suppress(ValueError, RecursionError):  # Generated JSON is one line.
            data = json.loads(to_readable(shot))
            return from_host(json.dumps(data, indent=2, ensure_ascii=False)).split("\n")
    return shot.split(" ")


def _trimmed(lines: list[str]) -> list[str]:
    return [line for line in lines if line.strip()] or lines


def _context(lines: list[str]) -> list[str]:
    return [f"  {_cut(line)}" for line in lines if line.strip()]


def _unified(old: list[str], new: list[str]) -> list[str]:
    """Lines that differ only in hashes count as equal, unless nothing else differs."""
    found = hunks(list(map(without_hashes, old)), list(map(without_hashes, new))) or hunks(old, new)
    lines: list[str] = []
    done = 0  # So many of the new lines are dealt with.
    for number, (gone, come) in enumerate(found):
        start = max(done, come.start - _CONTEXT)
        lines += ["..."] * (bool(lines) and start > done)
        lines += _context(new[start : come.start])
        same = _alike(old[gone.start], new[come.start]) if gone and come else 0
        lines += [f"- {_cut(old[n], same if n == gone.start else 0)}" for n in gone]
        lines += [f"+ {_cut(new[n], same if n == come.start else 0)}" for n in come]
        following = found[number + 1][1].start if number + 1 < len(found) else len(new)
        done = max(come.stop, min(come.stop + _CONTEXT, following))
        lines += _context(new[come.stop : done])
    return lines


def _alike(old: str, new: str) -> int:
    """Count the characters with which two lines both start."""
    pairs = enumerate(zip(old, new, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(old), len(new)))


def _cut(line: str, wanted: int = 0) -> str:
    """Shorten a very long line to the part around an offset, without splitting a character."""
    if len(line) <= _WIDEST:
        return line
    start = max(0, wanted - _WIDEST // 4)
    part = line[start : start + _WIDEST].encode("latin-1", "replace")
    kept = part.decode("utf-8", "ignore").encode().decode("latin-1")
    return marked("...") * bool(start) + kept + marked("...") * (start + _WIDEST < len(line))
