"""The result of `--check`, as data and for a person. `docs/options.md` describes the fields."""

from __future__ import annotations

from nixpoly.formats.attr_paths import join_path
from nixpoly.modules.checking import Verdict
from nixpoly.modules.definitions import Definition
from nixpoly.modules.faults import ASSERTION, WARNING, Fault, place_at
from nixpoly.modules.finding import Host, name_in_project
from nixpoly.runtime.diagnostics.report import GREEN, MAGENTA, RED, excerpt, paint

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_PLACES = 8


def verdict_fields(host: Host, verdict: Verdict, root: str | None) -> dict[str, Any]:
    return {
        "name": host.name,
        "ok": verdict.builds,
        "drvPath": verdict.product,
        "faults": [_fault_fields(each, root) for each in verdict.faults],
        "notes": verdict.notes,
    }


def search_notes(unsearched: list[str]) -> list[str]:
    """Say where `hosts_of` has not looked."""
    return [f"No system was looked for in: {', '.join(unsearched)}."] * bool(unsearched)


def _fault_fields(fault: Fault, root: str | None) -> dict[str, Any]:
    places = [_place_fields(each, root) for each in fault.places]
    if not places and fault.origin is not None:
        places = [_place_fields(place_at(fault.origin), root)]
    return {
        "level": "error" if fault.is_error else "warning",
        "kind": fault.kind,
        "message": fault.message,
        "option": fault.path and join_path(fault.path),
        **(places[0] if places else dict.fromkeys(("file", "line", "column", "excerpt"))),
        "related": places[1:],
        "suggestions": list(fault.suggestions),
        "hint": fault.hint,
    }


def _place_fields(place: Definition, root: str | None) -> dict[str, Any]:
    position = place.position
    file = name_in_project(position.source.name if position else place.module, root)
    return {**place.place(), "file": file, "excerpt": position and excerpt(position)}


def verdict_text(fields: dict[str, Any], colour: bool) -> str:
    """Lay out what `verdict_fields` gave."""
    name = fields["name"] or "The system"
    outcome = paint("evaluates", GREEN, colour) if fields["ok"] else paint("fails", RED, colour)
    blocks = [f"{paint(name, '1', colour)} {outcome}."]
    blocks += [_fault_text(each, colour) for each in fields["faults"]]
    blocks += [f"  note: {note}" for note in fields["notes"]]
    return "\n\n".join(blocks) + "\n"


def _fault_text(fault: dict[str, Any], colour: bool) -> str:
    is_error = fault["level"] == "error"
    label = "failed assertion" if fault["kind"] == ASSERTION else fault["level"]
    first, *lines = fault["message"].split("\n")
    if fault["suggestions"]:
        lines.append(f"Did you mean {' or '.join(fault['suggestions'])}?")
    lines += filter(None, [fault["hint"]])
    if not is_error and fault["kind"] != WARNING:
        lines.append("The system builds all the same, since it does not use this.")
    if fault["file"] is not None:
        lines += [f"at {_place_text(fault)}", *filter(None, (fault["excerpt"] or "").split("\n"))]
    lines += [f"and {_place_text(each)}" for each in fault["related"][:_MOST_PLACES]]
    head = f"  {paint(f'{label}:', RED if is_error else MAGENTA, colour)} {first}"
    return "\n".join([head, *[f"    {line}".rstrip(" ") for line in lines]])


def _place_text(place: dict[str, Any]) -> str:
    return ":".join([str(place[key]) for key in ("file", "line", "column") if place[key]])
