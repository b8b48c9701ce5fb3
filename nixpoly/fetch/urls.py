"""URLs taken apart and written again as Nix does it, so that equal references compare equal."""

from __future__ import annotations

import re
from urllib.parse import quote, unquote

from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import split_at_last

_URL = re.compile(
    r"([A-Za-z][-+.A-Za-z0-9]*):(?://([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?", re.DOTALL
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_AUTHORITY = re.compile(
    r"(?:[-\w.~%!$&'()*+,;=:]*@)?(?:\[[\w:.%]+\]|[-\w.~%]*)(?::[0-9]{0,5})?", re.ASCII
)
_GIT_SCHEMES = ("ssh", "http", "https", "file", "ftp", "ftps", "git")


def encode(text: str, keep: str = "") -> str:
    if alarms:
        poll()
    return quote(text, keep, "latin-1")


def decode(text: str) -> str:
    return unquote(text, "latin-1")


def decode_query(text: str) -> dict[str, str]:
    query: dict[str, str] = {}
    for pair in text.split("&"):
        name, equals, value = pair.partition("=")
        if equals:
            query.setdefault(decode(name), decode(value))
    return query


class Url:
    """`segments` are the path's decoded names; the first is empty if the path is absolute."""

    def __init__(
        self,
        scheme: str,
        authority: str | None,
        segments: list[str],
        query: dict[str, str] | None = None,
        fragment: str = "",
    ) -> None:
        self.scheme = scheme
        self.authority = authority
        self.segments = segments
        self.query = query or {}
        self.fragment = fragment

    @property
    def path(self) -> str:
        """The path as the name of a file."""
        for name in self.segments:
            if "/" in name or "\0" in name:
                raise EvalError(f"URL path component {name!a} is not allowed in file names")
        return "/".join(self.segments)

    def __str__(self) -> str:
        text = self.scheme + (":" if self.authority is None else f"://{self.authority}")
        text += "/".join([encode(name, ":@") for name in self.segments])
        pairs = [f"{encode(k, ':@/?')}={encode(v, ':@/?')}" for k, v in sorted(self.query.items())]
        text += "?" + "&".join(pairs) if pairs else ""
        return f"{text}#{encode(self.fragment)}" if self.fragment else text


def without_password(url: str) -> str:
    return re.sub(r"^([^/]*//[^/:@]*):[^/]*@", r"\1@", url)


def has_scheme(text: str) -> bool:
    return _URL.fullmatch(text) is not None


def parse_url(text: str) -> Url:
    """Spaces and bytes above 127 are taken as they are, though Nix wants them escaped."""
    match = _URL.fullmatch(text)
    if match is None:
        raise EvalError(f"'{text}' is not a valid URL: it doesn't have a scheme")
    scheme, authority, path, query, fragment = match.groups()
    if _CONTROL.search(text) or not _AUTHORITY.fullmatch(authority or ""):
        raise EvalError(f"{text!a} is not a valid URL")
    if split_at_last(scheme, "+")[2] == "file":
        if authority:
            raise EvalError(f"file:// URL '{text}' has unexpected authority '{authority}'")
        path = path or "/"
    segments = [decode(name) for name in path.split("/")]
    return Url(scheme, authority, segments, decode_query(query or ""), decode(fragment or ""))


def parse_git_url(text: str) -> Url:
    """What Git takes for a repository, as a URL: also an absolute path, and `host:path`."""
    if text.startswith("/"):
        return Url("file", "", text.split("/"))
    host, colon, path = text.partition(":")
    if "://" not in text and colon and "/" not in host:
        if "[" in host and "]:" in text:
            host, _, path = text.partition("]:")
            host += "]"
        if host.removeprefix("git+") not in _GIT_SCHEMES:
            text = f"ssh://{host}/{encode(path.removeprefix('/'), '/')}"
    url = parse_url(text)
    url.scheme = url.scheme.removeprefix("git+")
    return url


def resolve_channel(url: str) -> str:
    name = url.removeprefix("channel:")
    return url if name == url else f"https://channels.nixos.org/{name}/nixexprs.tar.xz"
