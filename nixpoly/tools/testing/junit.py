"""JUnit XML, in the dialect that Jenkins, GitLab and GitHub's actions all read.

A wrong result is a `failure`, and an unexpected error is an `error`. Files are named from the
working folder.
"""

from __future__ import annotations

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from nixpoly.runtime.diagnostics.report import filter_escapes
from nixpoly.runtime.text import from_host, to_readable
from nixpoly.system.platform.native import shown_path
from nixpoly.tools.testing.runner import BROKEN, FAILED, PASSED, Outcome

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LONGEST_NAME = 200  # A suite's name may be a whole expression.


def to_junit(suites: dict[str, list[Outcome]], folder: str, *, show_trace: bool = False) -> str:
    """Files are named relative to `folder` if they lie in it, as CI services expect."""
    root = Element("testsuites", _totals([each for suite in suites.values() for each in suite]))
    root.extend([_suite(name, outcomes, folder, show_trace) for name, outcomes in suites.items()])
    return _document(root)


def to_surefire(name: str, outcomes: list[Outcome], folder: str) -> str:
    """Return the report of one suite as Maven's Surefire has it, with no element around it."""
    suite = _suite(name, outcomes, folder, False)
    suite.set("skipped", "0")
    return _document(suite)


def _document(root: Element) -> str:
    ElementTree.indent(root)
    document = ElementTree.tostring(root, encoding="unicode")
    return from_host(f'<?xml version="1.0" encoding="UTF-8"?>\n{document}\n')


def _suite(operand: str, outcomes: list[Outcome], folder: str, show_trace: bool) -> Element:
    name = _text(operand)[:_LONGEST_NAME]
    suite = Element("testsuite", {"name": name, **_totals(outcomes)})
    for outcome in outcomes:
        _add_case(suite, name, outcome, folder, show_trace)
    return suite


def _add_case(
    suite: Element, suite_name: str, outcome: Outcome, folder: str, show_trace: bool
) -> None:
    case = SubElement(suite, "testcase", classname=suite_name, name=_text(outcome.test.name))
    case.set("time", f"{outcome.seconds:.3f}")
    if (position := outcome.test.position) is not None:
        above = shown_path(folder.rstrip("/") + "/")
        case.set("file", _text(position.file_name.removeprefix(above)))
        case.set("line", str(position.line))
    if outcome.status != PASSED:
        problem = SubElement(case, outcome.status, message=_text(outcome.headline()))
        problem.text = _text(outcome.details(show_trace=show_trace))


def _totals(outcomes: list[Outcome]) -> dict[str, str]:
    statuses = [outcome.status for outcome in outcomes]
    return {
        "tests": str(len(outcomes)),
        "failures": str(statuses.count(FAILED)),
        "errors": str(statuses.count(BROKEN)),
        "time": f"{sum(outcome.seconds for outcome in outcomes):.3f}",
    }


def _text(text: str) -> str:
    """XML has no way at all to write most control characters, so they are spelt out."""
    readable = to_readable(filter_escapes(text, False))
    return _NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], readable)
