"""Checks a host as `--check` does, and finds the text to mark for each of its faults."""

from __future__ import annotations

from difflib import SequenceMatcher
from functools import partial

from nixpoly.modules.attempts import message_of
from nixpoly.modules.checking import Verdict, check, check_host
from nixpoly.modules.definitions import Definition
from nixpoly.modules.faults import ASSERTION, UNKNOWN_OPTION, Fault
from nixpoly.modules.faults import WARNING as TOLD_WARNING
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.positions import Position
from nixpoly.syntax.nodes import Select
from nixpoly.tools.editing.evaluation.finding_systems import Candidate, Systems, likeliest_first
from nixpoly.tools.editing.evaluation.messages import HostName
from nixpoly.tools.editing.evaluation.obstacles import obstacle_in
from nixpoly.tools.editing.evaluation.places import place_at, position_in_file
from nixpoly.tools.editing.evaluation.world import World
from nixpoly.tools.editing.findings import ERROR, NOTE, WARNING, Finding, Place, Report, Span
from nixpoly.tools.editing.text.document import Document

_MOST_PLACES = 8


def hosts_to_check(systems: Systems, files: list[str]) -> dict[HostName, Report]:
    """Return the hosts around some files, each with a report that has no findings yet.

    A file that fails, and may hide a system, has its reason as a finished report.
    """
    candidates: dict[HostName, Candidate] = {}
    found: dict[HostName, Report] = {}
    for file in files:
        around, reasons = systems.around(file)
        for each in around:
            candidates[each.name] = each
            found.setdefault(each.name, Report(each.label)).around.add(file)
        for entry, error in reasons:
            obstacle = obstacle_in(error, entry.rpartition("/")[0], systems.world.workspace)
            message = (
                f"No system is known, since {entry.rpartition('/')[2]} fails: {message_of(error)}"
            )
            report = Report("", findings=[obstacle or Finding(message, NOTE)])
            found.setdefault(HostName(entry, ""), report).around.add(file)
    order = [each.name for each in likeliest_first(list(candidates.values()), files)]
    return {name: found[name] for name in [*order, *found]}


def report_on(systems: Systems, name: HostName, files: list[str], is_wanted: bool) -> Report | None:
    """Unless it `is_wanted`, a host is checked only if one of the files is a module of it."""
    candidate = next((each for each in systems.around(files[0])[0] if each.name == name), None)
    if candidate is None:
        return None
    world, report = systems.world, Report(candidate.label, set(files))
    if isinstance(opened := systems.opened(candidate), NixError):
        find = partial(check_host, candidate.host, candidate.root, name)
    else:
        world.is_exploring |= name not in systems.checked
        report.is_open, report.modules = True, set(filter(opened.share_of, files))
        report.sources = set(filter(world.workspace.holds, world.files_read))
        if not report.modules and not is_wanted:
            return report
        find = partial(check, opened.system, opened.parts)
    untracked = world.untracked(candidate.root) if name.entry.endswith("/flake.nix") else []
    verdict, read = world.reading(find, [*files, *untracked])
    report.read = {name.entry, *read}.intersection(files)
    report.findings = _findings(world, verdict, candidate.root)
    report.findings += [_untracked(world, each) for each in untracked if each in read]
    if report.is_open:
        systems.checked.add(name)
    return report


def _untracked(world: World, file: str) -> Finding:
    message = f"Git does not track {file}, so Nix does not see it. Run 'git add' on it."
    place = place_at(position_in_file(world.interpreter, file, 1, 1))
    return Finding(message, places=(place,) if place else ())


def _findings(world: World, verdict: Verdict, root: str) -> list[Finding]:
    found = [Finding(note, NOTE) for note in verdict.notes]
    for fault in verdict.faults:
        finding = obstacle_in(fault.error, root, world.workspace) or _worded(fault)
        places = [_place(world, each, fault) for each in fault.places[:_MOST_PLACES]]
        finding.places = tuple(dict.fromkeys(filter(None, places)))
        if fault.origin is not None and not world.workspace.holds(fault.origin.source.shown):
            finding.origin = place_at(fault.origin)
        found.append(finding)
    return found


def _worded(fault: Fault) -> Finding:
    message = f"Failed assertion: {fault.message}" if fault.kind == ASSERTION else fault.message
    message += f"\n{fault.hint}" if fault.hint else ""
    if not fault.is_error and fault.kind != TOLD_WARNING:
        message += "\nThe system builds all the same, since it does not use this."
    return Finding(message, ERROR if fault.is_error else WARNING, (), None, (*fault.suggestions,))


def _place(world: World, definition: Definition, fault: Fault) -> Place | None:
    position = definition.position or position_in_file(world.interpreter, definition.module, 1, 1)
    if position is None or not world.workspace.holds((source := position.source).shown):
        return None
    document = world.until_edit(source, partial(Document, source, world.interpreter.settings))
    return Place(source.shown, source.text, _span(document, position, fault))


def _span(document: Document, position: Position, fault: Fault) -> Span:
    """Return the name that is misspelt, or else the whole path or the token at a position."""
    start = position.offset
    paths = [each.path for each in document.recorded.assignments if each.start == start]
    is_selection = not paths
    paths += [each.path for each in document.nodes if type(each) is Select and each.offset == start]
    if not paths or not (spans := document.spans_of(paths[0])):
        return document.span_from(start)
    names = [step if isinstance(step, str) else "" for step in paths[0]]
    if fault.kind == UNKNOWN_OPTION and fault.path and fault.path[-1] in names:
        # A name may come twice, so the steps before it must agree too.
        ends = [n for n, name in enumerate(names) if name == fault.path[-1]]
        fitting = [n for n in ends if fault.path[-n - 1 :] == names[: n + 1]]
        return spans[fitting[-1] if fitting else ends[0]]
    if is_selection and fault.suggestions:
        meant = fault.suggestions[0]
        likeness = [SequenceMatcher(None, n, meant).ratio() * (n != meant) for n in names]
        return spans[likeness.index(max(likeness))]
    return start, spans[-1][1]
