"""Chooses what a person is shown of a diff. The JSON has all the rest."""

from __future__ import annotations

from copy import copy

from nixpoly.formats.attr_paths import join_path, split_path
from nixpoly.modules.snapshots import ABSENT, Failed, Mark
from nixpoly.runtime.diagnostics.describe import marked
from nixpoly.tools.explaining.diff.changes import (
    ADDED,
    CHANGED,
    REMOVED,
    UNCHANGED,
    Change,
    Diff,
    Edit,
    first_few,
    without_hashes,
)
from nixpoly.tools.explaining.diff.excerpts import change_lines, text_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_FAILS = Mark(marked("error"))
_MOST_OF_HASHES = 5
_MOST_OF_AN_EDIT = 5
_MOST_EFFECTS = 20
_MOST_FILES = 30


class Block:
    """A heading with lines below it. Each line starts with `+`, `-` or a space, or is a remark."""

    def __init__(self, heading: str, lines: list[str], hosts: Sequence[str] = ()) -> None:
        self.heading = heading
        self.lines = lines
        self.hosts = list(hosts)
        self.place = ""
        self.remark = ""


class Page:
    """`sections` has the blocks below each title. The title of plain values is empty."""

    def __init__(self, diff: Diff) -> None:
        self._diff = diff
        last = [split_path(each.name)[-1] if each.name else "" for each in diff.hosts]
        self._names = {
            each.name: short if last.count(short) == 1 else each.name
            for each, short in zip(diff.hosts, last, strict=True)
        }
        self.summary = self._summary()
        self._hidden = 0
        self._failing = {each.name for each in diff.hosts if any(each.errors)}
        of_hosts = [each for each in diff.changes if each.hosts]
        effects = [each for each in of_hosts if each.edit is None]
        sections = {
            "Failures": self._failures(),
            "Causes": self._causes([each for each in of_hosts if each.edit]),
            "Packages": self._packages(),
            "Files": self._files(),
            "Effects": self._chosen(effects, _MOST_EFFECTS),
        }
        self.notes = list(diff.notes)
        plain = self._plain([each for each in diff.changes if not each.hosts])
        sections["Other values" if diff.hosts else ""] = plain
        self.sections = {title: blocks for title, blocks in sections.items() if blocks}
        for block in [each for blocks in sections.values() for each in blocks]:
            block.hosts = list(filter(None, [self._names[name] for name in sorted({*block.hosts})]))
        if self._hidden:
            what = "difference" if self._hidden == 1 else "differences"
            self.notes.append(f"--json has {self._hidden} more {what} in options and build steps.")

    def _summary(self) -> list[str]:
        fails = any(any(each.errors) for each in self._diff.hosts)
        same = "No differences in what could be compared." if fails else "No differences."
        found = [] if self._diff.changes else [same]
        for kind in (CHANGED, ADDED, REMOVED, UNCHANGED) if self._diff.changes else ():
            names = [self._names[it.name] for it in self._diff.hosts if it.kind == kind and it.name]
            found += [f"{kind.capitalize()}: {', '.join(names)}."] * bool(names)
        return found

    def _failures(self) -> list[Block]:
        blocks = []
        for host in self._diff.hosts:
            before, after = host.errors
            headings = dict.fromkeys(after, "Fails")
            headings |= {it: "Still fails" if it in after else "Failed before" for it in before}
            for message, heading in headings.items():
                blocks.append(block := Block("", text_lines(message), [host.name]))
                block.remark = heading
        return _joined(blocks)

    def _causes(self, changes: list[Change]) -> list[Block]:
        by_edit: dict[Edit, list[Change]] = {}
        for change in changes:
            if self._is_failure(change):  # The failures have its whole message.
                change = copy(change)
                old, new = [_FAILS if type(it) is Failed else it for it in change.shown]
                change.shown = old, new
            assert change.edit is not None
            by_edit.setdefault(change.edit, []).append(change)
        found = []
        for edit in sorted(by_edit, key=lambda each: (each.name, each.line, each.column)):
            first, *rest = _joined([_block(each, edit) for each in by_edit[edit]])
            first.place = f"{edit.name}:{edit.line}" + " of the old version" * edit.is_removed
            hosts = [name for each in by_edit[edit] for name in each.hosts]
            for other in rest[:_MOST_OF_AN_EDIT]:
                names = ", ".join([self._names[name] for name in other.hosts])
                where = f" on {names}" * ({*other.hosts} != {*hosts})
                first.lines += [f"and {other.heading}{where}", *other.lines]
            self._hidden += len(rest[_MOST_OF_AN_EDIT:])
            first.hosts = hosts
            found.append(first)
        return found

    def _packages(self) -> list[Block]:
        lines: dict[tuple[str, ...], list[str]] = {}
        rebuilt: dict[tuple[str, ...], list[str]] = {}
        for change in self._diff.packages:
            hosts, name = tuple(change.hosts), change.path[0]
            lines.setdefault(hosts, [])
            if change.before == change.after:
                rebuilt.setdefault(hosts, []).append(name)
                continue
            for sign, versions in (("-", change.before), ("+", change.after)):
                lines[hosts] += (
                    [] if versions is ABSENT else [f"{sign} {name} {', '.join(versions)}"]
                )
        for hosts, names in rebuilt.items():
            lines[hosts].append(f"built differently: {first_few(names)}")
        return [Block("", each, hosts) for hosts, each in lines.items()]

    def _files(self) -> list[Block]:
        """The steps that put files together are shown only for a host that has nothing else."""
        files = self._diff.files
        told = [*self._diff.packages, *[each for each in files if not each.is_minor]]
        have_others = {name for each in told for name in each.hosts}
        copied = {
            (inner.before, inner.after)
            for each in self._diff.changes
            for inner in (each.contents if each.edit else ())
        }
        blocks = []
        for change in files:
            is_repeated = type(change.after) is str and (str(change.before), change.after) in copied
            is_step = have_others.issuperset(change.hosts) or change.path[1:2] != ["env"]
            if (change.is_minor and is_step) or is_repeated or change.is_only_of_hashes():
                self._hidden += 1
                continue
            name = join_path(change.path) if change.is_minor else change.details["name"]
            blocks.append(Block(name, change_lines(change, is_file=True), change.hosts))
        return self._first(_joined(blocks), _MOST_FILES)

    def _chosen(self, changes: list[Change], most: int) -> list[Block]:
        """An error that has spread to an option is among the failures already."""
        shown = [each for each in changes if not each.is_minor and not self._is_failure(each)]
        self._hidden += len(changes) - len(shown)
        return self._first(_joined([_block(each) for each in shown]), most)

    def _is_failure(self, change: Change) -> bool:
        has_error = Failed in (type(change.before), type(change.after))
        return has_error and self._failing.issuperset(change.hosts)

    def _first(self, blocks: list[Block], most: int) -> list[Block]:
        self._hidden += len(blocks[most:])
        return blocks[:most]

    def _plain(self, changes: list[Change]) -> list[Block]:
        count = sum(map(Change.is_only_of_hashes, changes))
        if _MOST_OF_HASHES < count < len(changes):
            self.notes.append(
                f"In {count} more, only the hashes of store paths differ; see --json."
            )
            changes = changes[:-count]
        return [_block(each) for each in changes]


def _block(change: Change, edit: Edit | None = None) -> Block:
    lines = change_lines(change, is_file="isSource" in change.details)
    for inner in change.contents:
        is_named = edit is not None and inner.path[0].endswith(edit.name.rpartition("/")[2])
        lines += [*[f"in {inner.path[0]}"] * (not is_named), *change_lines(inner, is_file=True)]
    block = Block(join_path(change.path) or "the value", lines, change.hosts)
    if edit is not None and change.path == [edit.name]:
        block.heading = ""
    if via := change.details.get("via"):
        block.remark = f"(an input of {via[-1]})"
    return block


def _joined(blocks: list[Block]) -> list[Block]:
    """Make one block of those that add and remove the same lines on several hosts."""
    found: dict[object, Block] = {}
    for block in blocks:
        changed = [line for line in block.lines if line[:1] != " " and line != "..."]
        key = block.heading, block.remark, *map(without_hashes, changed or block.lines)
        first = found.setdefault(key, block)
        if first is not block:
            first.hosts += block.hosts
            first.lines = first.lines if first.lines == block.lines else changed or first.lines
    return list(found.values())
