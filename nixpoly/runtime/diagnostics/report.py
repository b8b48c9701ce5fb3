"""Errors and warnings, laid out as Nix lays them out. All text is byte strings.

The work is linear in the number of frames, whatever the length of the source's lines: duplicate
frames are folded before any is drawn, and an excerpt shows only a window of a very long line.
"""

from __future__ import annotations

from nixpoly.runtime.errors import Frame, NixError, StackOverflowError
from nixpoly.runtime.text import from_host, to_host
from nixpoly.runtime.tracing import CALL_SITE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.runtime.positions import Position, Source

RED, GREEN, BLUE, MAGENTA, CYAN = "31;1", "32;1", "34;1", "35;1", "36;1"

_ELLIPSIS = from_host("…")
_TRUNCATED = "(stack trace truncated; use '--show-trace' to show the full, detailed trace)"
# A short trace ends past this weight. A frame counts as one, and its excerpt as another.
_SHORT_TRACE_WEIGHT = 3
_FEW_DUPLICATES = 5  # Up to so many duplicates are shown again, and more are only counted.
_LONGEST_CYCLE = 24  # A short trace shows at most so many frames of a stack overflow's cycle.
_LONGEST_LINE = 1000
_WINDOW = 120
_CONTROLS = dict.fromkeys([*range(9), *range(10, 32), 127], " ") | {9: " " * 4}


def render_error(error: NixError, *, show_trace: bool = False, colour: bool = False) -> str:
    """Lay out an error with its trace, excerpt and suggestions, without a final newline."""
    steps, truncated = shown_trace(error, show_trace)
    body = _message(error._text, error._position, colour)
    if error._suggestions:
        *others, last = [paint(name, MAGENTA, colour) for name in error._suggestions]
        names = f"one of {', '.join(others)} or {last}" if others else last
        body += f"Did you mean {names}?"
    return _lay_out("error:", RED, _trace(steps, truncated, colour), body, colour)


def render_warning(
    text: str,
    position: Position | None = None,
    *,
    frames: Sequence[Frame] = (),
    from_code: bool = False,
) -> str:
    """Lay out a warning, without a final newline. `from_code` marks one from `builtins.warn`."""
    label = "evaluation warning:" if from_code else "warning:"
    if from_code and text.startswith("\n"):
        return label + filter_escapes(text, False).rstrip(" \t\r\n")
    if position is None and not frames and not from_code:
        return f"{label} {filter_escapes(text, False)}"
    trace = _trace(frames, False, False)
    return _lay_out(label, MAGENTA, trace, _message(text, position, False), False)


def paint(text: str, style: str, colour: bool) -> str:
    return f"\x1b[{style}m{text}\x1b[0m" if colour else text


def filter_escapes(text: str, colour: bool) -> str:
    """Make text safe for a terminal, so that Nix code cannot drive it.

    Escape sequences, carriage returns and bells are dropped, except that with `colour` the colours
    stay. Other control characters, apart from newlines and tabs, are spelt out.
    """
    if text.replace("\n", "").isprintable():
        return text
    import re

    escape = r"[\r\a]|\x1b(?:\[[0-?]*[ -/]*[@-~]?|\][^\x1b\a]*(?:\a|\x1b\\)?|[@-_])?"
    text = re.sub(escape, lambda m: m[0] if colour and m[0][1:2] + m[0][-1] == "[m" else "", text)
    control = r"[\x00-\x08\x0b-\x1a\x1c-\x1f\x7f]|\xc2[\x80-\x9f]"
    return re.sub(control, lambda m: f"\\x{ord(m[0][-1]):02x}", text)


def has_controls(text: str) -> bool:
    return "\n" in text or "\t" in text or filter_escapes(text, False) != text


def shown_trace(error: NixError, show_trace: bool) -> tuple[list[Frame | int], bool]:
    """Return the frames to show, with counts of folded duplicates, and whether any were cut."""
    frames = [frame for frame in error.trace if frame._text]
    if show_trace:
        return _fold(frames, None)
    if isinstance(error, StackOverflowError) and (cycle := _cycle(frames)):
        return cycle, True
    return _fold([frame for frame in frames if not _is_call(frame)], _SHORT_TRACE_WEIGHT)


def _is_call(frame: Frame) -> bool:
    """Tell whether Nix would have recorded this frame only under `--show-trace`."""
    text = frame._text
    return not frame._always and (
        text in (CALL_SITE, "while calling anonymous lambda")
        or (text.startswith("while calling '") and text.endswith("'"))
    )


def _identity(frame: Frame) -> object:
    position = frame._position
    return (frame._text, position.source, position.offset) if position else frame._text


def _fold(frames: list[Frame], allowed: int | None) -> tuple[list[Frame | int], bool]:
    steps: list[Frame | int] = []
    seen = set()
    duplicates: list[Frame] = []
    weight = 0
    truncated = False
    for frame in frames:
        truncated = allowed is not None and weight > allowed
        if truncated and not frame._always:
            continue
        identity = _identity(frame)
        if identity in seen:
            duplicates.append(frame)
            continue
        seen.add(identity)
        if len(duplicates) > _FEW_DUPLICATES:
            steps.append(len(duplicates))
        else:
            steps += duplicates
            weight += sum(duplicate._position is not None for duplicate in duplicates)
        duplicates = []
        steps.append(frame)
        weight += 1 if frame._position is None else 2
    steps += [len(duplicates)] if len(duplicates) > _FEW_DUPLICATES else duplicates
    return steps, truncated


def _cycle(frames: list[Frame]) -> list[Frame | int]:
    """Return one cycle of the recursion that filled the stack, for a short trace."""
    counts: dict[object, int] = {}
    first: dict[object, Frame] = {}
    for frame in frames:
        identity = _identity(frame)
        counts[identity] = counts.get(identity, 0) + 1
        first.setdefault(identity, frame)
    often = max(max(counts.values(), default=0) // 10, _FEW_DUPLICATES)
    recurring = [identity for identity, count in counts.items() if count > often]
    if not recurring:
        return []
    context = [f for identity, f in first.items() if f._always and counts[identity] <= often]
    cycle = [first[identity] for identity in recurring[:_LONGEST_CYCLE]]
    omitted = sum(counts[identity] for identity in recurring) - len(cycle)
    return [*context[:_LONGEST_CYCLE], *cycle, omitted]


def _trace(steps: Sequence[Frame | int], truncated: bool, colour: bool) -> str:
    parts = []
    for step in steps:
        if isinstance(step, int):
            parts.append(paint(f"({step} duplicate frames omitted)", MAGENTA, colour) + "\n")
        else:
            parts.append(_message(f"{_ELLIPSIS} {step._text}", step._position, colour, "  "))
    if truncated:
        parts.append(paint(_TRUNCATED, MAGENTA, colour) + "\n")
    return "".join(["\n" + part for part in parts])


def _message(text: str, position: Position | None, colour: bool, indent: str = "") -> str:
    text = filter_escapes(text, colour) + "\n"
    if position is None:
        return text
    place = paint(filter_escapes(str(position), False), MAGENTA, colour)
    return f"{text}{indent}{paint('at', BLUE, colour)} {place}:\n{excerpt(position, colour)}\n"


def _lay_out(label: str, style: str, trace: str, body: str, colour: bool) -> str:
    painted = paint(label, style, colour)
    text = f"{trace}\n{painted} {body}" if trace else body
    first, *rest = text.rstrip(" \t\r\n").split("\n")
    margin = " " * (len(label) + 1)
    lines = [f"{painted} {first}", *[margin + line for line in rest]]
    return "\n".join([line.rstrip(" \t\r") for line in lines])


def excerpt(position: Position, colour: bool = False) -> str:
    """Return a position's line with a caret under it, and the lines before and after."""
    source, number = position.source, position.line
    if not source.text:
        return ""
    lines = []
    for shown in range(max(number - 1, 1), min(number + 1, len(source.line_starts())) + 1):
        before, after = _cut_line(source, shown, position.offset if shown == number else None)
        lines.append(f" {shown:5}| {before}{after}")
        if shown == number:
            lines.append(f"      | {' ' * _width(before)}{paint('^', RED, colour)}")
    return "\n".join(lines)


def _cut_line(source: Source, number: int, offset: int | None) -> tuple[str, str]:
    """Return the visible text of a line, before and after `offset`."""
    text, starts = source.text, source.line_starts()
    start = starts[number - 1]
    end = starts[number] if number < len(starts) else len(text)
    middle = start if offset is None else offset
    left, right = start, end
    if end - start > _LONGEST_LINE:
        left = _character_start(text, max(start, middle - _WINDOW // 2))
        right = _character_start(text, min(end, left + _WINDOW))
    before = (_ELLIPSIS if left > start else "") + text[left:middle]
    after = text[middle:right].rstrip("\r\n") + (_ELLIPSIS if right < end else "")
    return before.translate(_CONTROLS), after.translate(_CONTROLS)


def _character_start(text: str, offset: int) -> int:
    """Return the nearest offset that is not inside a UTF-8 sequence."""
    for candidate in range(offset, offset + 4):
        if not "\x80" <= text[candidate : candidate + 1] <= "\xbf":
            return candidate
    return offset


def _width(text: str) -> int:
    """Count the terminal columns that text takes. Nix counts bytes, which misplaces its caret."""
    if text.isascii():
        return len(text)
    from nixpoly.system.platform.widths import columns

    return sum(columns(character) for character in to_host(text))
