"""Lays out an option's explanation for a person."""

from __future__ import annotations

from nixpoly.modules.definitions import FAILED, OVERRIDDEN, SWITCHED_OFF, USED
from nixpoly.modules.snapshots import abridged, in_lines, in_one_line
from nixpoly.runtime.diagnostics.report import BLUE, GREEN, MAGENTA, RED, paint
from nixpoly.runtime.values.literals import show_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STYLES = {USED: GREEN, OVERRIDDEN: MAGENTA, SWITCHED_OFF: "2", FAILED: RED}
_PRIORITIES = {10: "mkVMOverride", 50: "mkForce", 1000: "mkDefault", 1500: "mkOptionDefault"}
_ORDERS = {500: "mkBefore", 1500: "mkAfter"}
_MOST_VALUE_LINES, _MOST_DEFINITION_LINES = 40, 6
_MOST_SWITCHED_OFF = 20
_WIDEST_PART = 90


def show_place(place: dict[str, Any]) -> str:
    return f"{place['file']}:{place['line']}" if place["line"] else str(place["file"])


def explanation_text(explanation: dict[str, Any], colour: bool) -> str:
    lines = [paint(explanation["option"], "1", colour)]

    def section(title: str, body: list[str], style: str = BLUE) -> None:
        if body:
            lines.extend(["", paint(title, style, colour), *_indented(body)])

    if explanation["error"] is None:
        section("Value", abridged(in_lines(explanation["value"]), _MOST_VALUE_LINES))
    else:
        section("Error", explanation["error"].split("\n"), RED)
    for title in ("Type", "Description"):
        words = (explanation[title.lower()] or "").strip(" \n")
        section(title, words.split("\n") if words else [])
    section("Declared in", list(map(show_place, explanation["declarationPositions"])))
    section("Definitions", _definitions(explanation["definitions"], colour) or ["none"])
    section("Parts", [line for part in explanation["parts"] for line in _part(part)])
    section("Notes", [line for note in explanation["notes"] for line in note.split("\n")])
    return "\n".join(lines) + "\n"


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" if line else "" for line in lines]


def _definitions(definitions: list[dict[str, Any]], colour: bool) -> list[str]:
    shown = [each for each in definitions if each["fate"] != SWITCHED_OFF]
    off = list({show_place(each): each for each in definitions[len(shown) :]}.values())
    lines = [line for each in [*shown, *off[:_MOST_SWITCHED_OFF]] for line in _entry(each, colour)]
    if len(off) > _MOST_SWITCHED_OFF:
        lines.append(f"and {len(off) - _MOST_SWITCHED_OFF} more that are switched off; see --json")
    return lines


def _entry(definition: dict[str, Any], colour: bool) -> list[str]:
    fate, priority = definition["fate"], definition["priority"]
    remarks = [] if priority is None else [f"priority {priority}"]
    if definition["default"]:
        remarks.append("the default")
    elif priority in _PRIORITIES:
        remarks.append(_PRIORITIES[priority])
    if "priorityAround" in definition:
        remarks.append(f"in a set of priority {definition['priorityAround']}")
    if (order := definition["order"]) != 1000:
        remarks.append(_ORDERS.get(order) or f"mkOrder {order}")
    is_around = definition["line"] and not definition["exact"] and not definition["default"]
    place = "within " * bool(is_around) + show_place(definition)
    details = []
    if "value" in definition:
        details += abridged(in_lines(definition["value"]), _MOST_DEFINITION_LINES)
    if "overriddenBy" in definition:
        winner = definition["overriddenBy"]
        details.append(f"by {show_place(winner)} (priority {winner['priority']})")
    if (switch := definition.get("switchedOffAt")) and show_place(switch) != place:
        details.append(f"by the mkIf at {show_place(switch)}")
    elif fate == SWITCHED_OFF:
        remarks.append("mkIf")
    details += definition["error"].split("\n") if "error" in definition else []
    label = paint(fate.ljust(len(SWITCHED_OFF)), _STYLES[fate], colour)
    head = f"{label}  {place}" + (f" ({', '.join(remarks)})" if remarks else "")
    return [head, *[" " * (len(SWITCHED_OFF) + 4) + line for line in details]]


def _part(part: dict[str, Any]) -> list[str]:
    label = in_one_line(part["value"]) if "value" in part else show_name(part["key"])
    if len(label) > _WIDEST_PART:
        label = label[: _WIDEST_PART - 3].rpartition(" ")[0] + " ..." if " " in label else label
    places = list(dict.fromkeys(map(show_place, part["from"])))
    if len(places) == 1:
        return [f"{label}  from {places[0]}"]
    return [label, *[f"  from {place}" for place in places]]
