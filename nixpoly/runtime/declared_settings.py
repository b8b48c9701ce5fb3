"""How a setting is declared: its kind, its default, and its name in each host.

A host is a way to call nixpoly. Each reads the declarations in `settings` to parse and check its
own options, and `tests/runtime/test_declared_settings.py` checks that none has drifted from them.
"""

from __future__ import annotations

from nixpoly.runtime.frozen import frozen

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

COMMAND, PYTHON, JAVA, NODE = HOSTS = "command", "python", "java", "node"

# The kinds of value. Each host has one parser or check for each kind.
FLAG = "flag"
COUNT = "count"  # A whole number above zero.
NUMBER = "number"  # A whole number, which may be zero.
SECONDS = "seconds"  # A duration above zero, which may have a fraction.
SIZE = "size"  # A number of bytes above zero.
TEXT = "text"
WORDS = "words"  # A list of strings.
FILE = "file"
SPECIAL = "special"  # Each host that offers the setting has code of its own for it.


class Absent:
    """Says why a host does not offer a setting."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


class Setting:
    name: str

    def __init__(
        self, kind: str, default: object, meaning: str, exceptions: dict[str, str | Absent]
    ) -> None:
        self.kind = kind
        self.default = frozen(default)
        self.meaning = meaning
        self.exceptions = exceptions

    def __set_name__(self, owner: type, name: str) -> None:
        """Record the declaration, and leave the plain default in its place in the class."""
        self.name = name
        DECLARED[name] = self
        setattr(owner, name, self.default)

    def spelling(self, host: str) -> str | None:
        """Return the setting's name in a host, or None if that host does not offer it.

        In the command, a name that starts with `--` is only a flag, and no line of `nix.conf`.
        """
        if host in self.exceptions:
            exception = self.exceptions[host]
            return None if isinstance(exception, Absent) else exception
        if host == PYTHON:
            return self.name
        if host == COMMAND:
            return self.name.replace("_", "-")
        joined = self.name.title().replace("_", "")
        return f"nix.{joined}" if host == JAVA else joined[0].lower() + joined[1:]


DECLARED: dict[str, Setting] = {}


def setting(kind: str, default: object, meaning: str, **exceptions: str | Absent) -> Any:
    """Declare a setting as an attribute of `Settings`.

    Every host offers it, under the attribute's name in that host's usual case. The `exceptions`
    give, by host, another name or the reason for its absence.
    """
    return Setting(kind, default, meaning, exceptions)
