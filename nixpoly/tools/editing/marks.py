"""Turns the reports on some hosts into marks for each file.

A fault that several hosts have is one mark, which names them. A file of a host that would not build
is never clean: it has a mark on its first line for each error that lies elsewhere.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from nixpoly.tools.editing.findings import ERROR, Finding, Place, Problem, Report
from nixpoly.tools.editing.text.problems import with_suggestions

_MOST_FROM_ELSEWHERE = 5


class Mark(NamedTuple):
    """Without a `place` it is about the whole file. The problem's own span means nothing yet."""

    place: Place | None
    problem: Problem


def files_of(report: Report, reports: list[Report]) -> set[str]:
    """Return the files that a host has. One that has failed may have any that no other has."""
    claimed = {file for each in reports for file in each.modules}
    if report.is_open:
        return report.modules | (report.read - claimed)
    return report.modules | report.read | (report.around - claimed)


def marks_of(reports: list[Report], broken: dict[str, Finding]) -> dict[str, list[Mark]]:
    """`broken` has the first error of each buffer that is not Nix, and so was not evaluated."""
    found: dict[tuple[str, Place | None, str, str], tuple[Finding, list[str]]] = {}
    for report in sorted(reports, key=lambda each: each.label):
        files = files_of(report, reports)
        findings = [broken[file] for file in sorted(files & broken.keys())]
        findings += report.findings or ()
        for file, place, finding in _placed(findings, files) if files else ():
            key = file, place, finding.message, finding.severity
            found.setdefault(key, (finding, []))[1].append(report.label)
    marks: dict[str, list[Mark]] = {}
    for (file, place, _, _), (finding, labels) in found.items():
        marks.setdefault(file, []).append(Mark(place, _problem(finding, place, labels)))
    return marks


def _placed(
    findings: list[Finding], files: set[str]
) -> Iterator[tuple[str, Place | None, Finding]]:
    for finding in findings:
        yield from [(place.file, place, finding) for place in finding.places]
    for file in files:
        others = [each for each in findings if all(place.file != file for place in each.places)]
        yield from [(file, None, each) for each in others if not each.places]
        grave = [e for e in others if e.places and (e.severity == ERROR or e.is_obstacle)]
        yield from [(file, None, each) for each in grave[:_MOST_FROM_ELSEWHERE]]
        if rest := grave[_MOST_FROM_ELSEWHERE:]:
            places = tuple([each.places[0] for each in rest])
            yield file, None, replace(rest[0], message="It has further errors.", places=places)


def _problem(finding: Finding, place: Place | None, labels: list[str]) -> Problem:
    hosts = ", ".join(filter(None, dict.fromkeys(labels)))
    if finding.is_obstacle:
        head = f"{hosts or 'The system'} cannot be checked: "
    elif place is None and finding.severity == ERROR:
        where = f" ({finding.places[0].file.rpartition('/')[2]})" if finding.places else ""
        head = f"{hosts or 'The system'} would not build{where}: "
    else:
        head = f"{hosts}: " if hosts else ""
    related = [each for each in (*finding.places, finding.origin) if each and each != place]
    return Problem(
        (0, 0),
        head + with_suggestions(finding.message, finding.suggestions),
        finding.severity,
        suggestions=finding.suggestions if (place,) == finding.places[:1] else (),
        related=tuple(related),
        remedy=finding.remedy,
    )
