"""The user and password for a server, from its URL and Nix's netrc file, as curl finds them.

Python's `netrc` keeps only a host's last entry, drops a password's backslashes, and refuses a
whole file for one word that it does not know.
"""

from __future__ import annotations

import os
import re

from nixpoly.fetch.urls import decode
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.text import decode_source, from_bytes, from_host
from nixpoly.system.platform.native import path_to_native
from nixpoly.system.platform.nix_folders import system_folder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.runtime.settings import Settings

_ANY_HOST = "\0"
_COMMENT = re.compile(r"(?m)^[ \t]*#.*\n?")
_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"|\S+', re.ASCII)
_BLANK_LINE = re.compile(r"\n[ \t\r]*\n|\Z")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}


def login_for(
    host: str, given: str | None, settings: Settings, uses_netrc: bool = True
) -> str | None:
    """`user:password`, where `given` is what the URL has before its `@`."""
    if given and ":" in given:
        return decode(given)
    user = decode(given or "")
    for entry in _entries(_netrc_text(settings) if uses_netrc else ""):
        is_for_host = entry["machine"].lower() in (host.strip("[]"), _ANY_HOST)
        name, password = entry.get("login", user), entry.get("password", "")
        if is_for_host and user in ("", name) and (name or password):
            return f"{name}:{password}"
    return f"{user}:" if user else None


def _netrc_text(settings: Settings) -> str:
    """Only a trusted evaluator has such a file."""
    path = path_to_native(settings.netrc_file) or os.path.join(system_folder(), "netrc")
    if not (settings.trusted and os.path.isfile(path)):
        return ""
    try:
        with open(path, "rb") as file:
            return decode_source(from_bytes(file.read()))
    except OSError:
        warn(f"cannot read the netrc file '{from_host(path)}'")
        return ""


def _entries(text: str) -> list[dict[str, str]]:
    """Each has a `machine`. A second `login` starts another entry for the same one."""
    entries: list[dict[str, str]] = []
    for keyword, value in _pairs(_COMMENT.sub("", text)):
        if keyword == "machine":
            entries.append({})
        elif entries and keyword == "login" and keyword in entries[-1]:
            entries.append({"machine": entries[-1]["machine"]})
        if entries:
            entries[-1][keyword] = value
    return entries


def _pairs(text: str) -> Iterator[tuple[str, str]]:
    end = 0
    while word := _WORD.search(text, end):
        keyword, end = word[0].lower(), word.end()
        if keyword == "default":
            yield "machine", _ANY_HOST
        elif keyword == "macdef" and (blank := _BLANK_LINE.search(text, end)):
            end = blank.end()
        elif keyword.startswith("#"):
            end = text.find("\n", end) + 1 or len(text)
        elif keyword in ("machine", "login", "password") and (word := _WORD.search(text, end)):
            end = word.end()
            yield keyword, word[0] if word[1] is None else _unescaped(word[1])


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), text)
