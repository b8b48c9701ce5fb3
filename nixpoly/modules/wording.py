"""What can be read only from nixpkgs' own words: its messages and its descriptions.

No other file may look into such text. Each function returns nothing if the words are not those
that it knows, so another release costs some detail, and never gives a wrong answer.
"""

from __future__ import annotations

import re

from nixpoly.formats.attr_paths import join_path, split_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_OPTION = re.compile(r"""option(?: definition)?\s+`((?:"[^"]*"|[^\s`"])+)['`]""")
_ARGUMENT = re.compile(r"while evaluating the module argument `([^\n]*?)' in ")
_FILE = re.compile(r"`([^`\n]+?)'(?=[:,. \n]|$)")
_STRAY = re.compile(r"Module `(/[^\n]*?)' has an unsupported attribute `([^\n]*?)'\.")
_ENTRY = re.compile(r"\[definition [0-9]+-entry ([0-9]+)\]")
_RANGE = re.compile(r"between (-?[0-9][0-9.e+-]*) and (-?[0-9][0-9.e+-]*) \(both inclusive\)")
_MATCHING = "string matching the pattern "


def option_in(message: str) -> str | None:
    """Return the option that a message, or a frame of its trace, is about."""
    found = _OPTION.search(message)
    return found[1] if found else None


def argument_in(frame: str) -> str | None:
    """Return the argument of a module that a frame of a trace is about."""
    found = _ARGUMENT.match(frame)
    return found[1] if found else None


def files_in(message: str) -> list[str]:
    return [name for name in _FILE.findall(message) if name.startswith(("/", "<"))]


def names_option(message: str, path: Sequence[str]) -> bool:
    return f"`{join_path(path)}'" in message


def quotes_value(message: str, file: str, shown: str, is_whole: bool) -> bool:
    """Tell whether a message lists a file with a value that is `shown`, or that starts so."""
    pattern = rf"{re.escape(file)}':\s+{re.escape(shown)}{'$' * is_whole}"
    return bool(re.search(pattern, message, re.MULTILINE))


def stray_attribute_in(message: str) -> tuple[str, str] | None:
    """Return the file and the name, if a module has a definition beside its `config`."""
    found = _STRAY.search(message)
    return (found[1], found[2]) if found else None


def entry_step(index: int, definition: int = 0) -> str:
    """Return the step by which an option's path names an element of a list's definition."""
    return f"[definition {definition + 1}-entry {index + 1}]"


def entry_index(step: str) -> int | None:
    found = _ENTRY.fullmatch(step)
    return int(found[1]) - 1 if found else None


def unknown_option(path: Sequence[str]) -> str:
    return f"The option `{join_path(path)}' does not exist."


def describes_alias(description: str) -> bool:
    return description.startswith("Alias of")


def alias_target_in(description: str) -> tuple[str, ...]:
    return tuple(split_path(description.partition("`")[2].rpartition("`")[0]))


def bounds_in(description: str) -> tuple[float, float] | None:
    """Return the least and the greatest number that a type such as `ints.between` takes."""
    if (found := _RANGE.search(description)) is None:
        return None
    low, high = [int(n) if n.lstrip("-").isdigit() else float(n) for n in found.groups()]
    return low, high


def pattern_in(description: str) -> str | None:
    return description.removeprefix(_MATCHING) if description.startswith(_MATCHING) else None


def describes_non_empty(description: str) -> bool:
    return description.startswith("non-empty ")
