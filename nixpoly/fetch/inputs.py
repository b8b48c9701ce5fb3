"""What to fetch: an input's attributes, as `fetchTree` and lock files have them, and its URL.

Nothing here touches a file or the network. An input that has passed `checked` has attributes of
the right types, and its `rev`, `ref` and `host` hold nothing that a program could take for more.
"""

from __future__ import annotations

import re

from nixpoly.fetch.urls import Url, parse_git_url, parse_url
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.text import split_at_last
from nixpoly.store.hashes import Hash, parse_hash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    Input: TypeAlias = dict[str, Any]  # Strings, integers and Booleans.

FORGES = ("github", "gitlab", "sourcehut")
NULL_REV = "0" * 40
FLAKE_ID = re.compile(r"[a-zA-Z][-a-zA-Z0-9_]*")
REV = re.compile(r"[0-9a-fA-F]{40}")

_GIT_FLAGS = ("shallow", "submodules", "lfs", "exportIgnore", "allRefs", "verifyCommit")
_GIT_KEYS = ("keytype", "publicKey", "publicKeys")
_GIT_DIRTY = ("dirtyRev", "dirtyShortRev")
_NUMBERS = ("revCount", "lastModified")
_PINS = ("narHash", "rev", *_NUMBERS)
_DOWNLOAD = (("url",), (*_PINS, "name", "unpack"))
_ATTRIBUTES: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "file": _DOWNLOAD,
    "git": (("url",), (*_PINS, "name", "ref", *_GIT_FLAGS, *_GIT_KEYS, *_GIT_DIRTY)),
    "indirect": (("id",), ("ref", "rev", "narHash")),
    "path": (("path",), _PINS),
    "tarball": _DOWNLOAD,
    **dict.fromkeys(
        FORGES, (("owner", "repo"), ("ref", "rev", "narHash", "lastModified", "host", "treeHash"))
    ),
}
"""By type, the required attributes and the optional ones."""
_TYPE_NAMES = {str: "a string", int: "an integer", bool: "a Boolean"}
_ARCHIVES = (".zip", ".tar", ".tgz", ".tar.gz", ".tar.xz", ".tar.bz2", ".tar.zst")
_BAD_REF = re.compile(r"[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|//|^/|[/.]$|(^|/)\.|\.lock(/|$)|^@?$")
_HOST = re.compile(r"[-a-zA-Z0-9.]*")


def checked(given: Input) -> Input:
    """A copy in its normal form. An unknown type passes, and fails only when it is fetched."""
    kind = given.get("type")
    if not isinstance(kind, str):
        raise EvalError("'type' attribute to specify input scheme is required but not provided")
    needed, optional = _ATTRIBUTES.get(kind, ((), tuple(given)))
    for name, value in sorted(given.items()):
        if name not in (*needed, *optional, "type"):
            raise EvalError(f"input attribute '{name}' not supported by scheme '{kind}'")
        wanted = bool if name in (*_GIT_FLAGS, "unpack") else int if name in _NUMBERS else str
        if type(value) is not wanted:
            raise EvalError(f"input attribute '{name}' is not {_TYPE_NAMES[wanted]}")
    for name in needed:
        if name not in given:
            raise EvalError(f"input attribute '{name}' is missing")
    attrs = dict(given)
    if "ref" in attrs and _BAD_REF.search(attrs["ref"]):
        raise EvalError(f"invalid Git branch/tag name '{attrs['ref']}'")
    if "rev" in attrs:
        attrs["rev"] = parse_hash(attrs["rev"], None if ":" in attrs["rev"] else "sha1").base16
    if kind == "git":
        attrs["url"] = str(parse_git_url(attrs["url"]))
    elif kind == "indirect" and not FLAKE_ID.fullmatch(attrs["id"]):
        raise EvalError(f"'{attrs['id']}' is not a valid flake ID")
    elif kind in FORGES:
        if "ref" in attrs and "rev" in attrs:
            raise EvalError(
                f"input contains both a commit hash ('{attrs['rev']}') "
                f"and a branch/tag name ('{attrs['ref']}')"
            )
        if not _HOST.fullmatch(attrs.get("host", "")):
            raise EvalError(f"input contains an invalid instance host '{attrs['host']}'")
    return attrs


def pinned_hash(attrs: Input) -> Hash | None:
    """Nix leaves a `narHash` in a Git URL's query, and never looks at it."""
    text = attrs.get("narHash")
    if text is None and attrs["type"] == "git":
        text = parse_url(attrs["url"]).query.get("narHash")
    if text is None:
        return None
    pinned = parse_hash(text) if text else Hash("sha256", bytes(32))
    if pinned.algorithm != "sha256":
        raise EvalError("narHash must use SHA-256")
    return pinned


def is_locked(attrs: Input) -> bool:
    if attrs["type"] == "git" or attrs["type"] in FORGES:
        return bool(attrs.get("rev", NULL_REV) != NULL_REV)
    return attrs["type"] != "indirect" and "narHash" in attrs


def is_relative(attrs: Input) -> bool:
    return attrs["type"] == "path" and not attrs["path"].startswith("/")


def from_url(url: Url, *, is_tree: bool = True) -> Input:
    """`is_tree` takes a URL that does not say what it leads to for that of an archive."""
    application, _, transport = split_at_last(url.scheme, "+")
    if url.scheme == "git" or application == "git":
        attrs = _git_from_url(url)
    elif url.scheme == "path":
        if url.authority:
            raise EvalError(f"path URL '{url}' should not have an authority ('{url.authority}')")
        attrs = {"type": "path", "path": url.path, **_parameters(url, _PINS)}
    elif url.scheme == "flake" or url.scheme in FORGES:
        attrs = _named_from_url(url)
    elif transport in ("file", "http", "https") and application in ("", "file", "tarball"):
        is_archive = is_tree or url.segments[-1].endswith(_ARCHIVES)
        own = (*_DOWNLOAD[0], *_DOWNLOAD[1])
        query = {name: value for name, value in url.query.items() if name not in own}
        pins = {name: value for name, value in url.query.items() if name in _PINS}
        attrs = {
            "type": application or ("tarball" if is_archive else "file"),
            "url": str(Url(transport, url.authority, url.segments, query, url.fragment)),
            **_parameters(Url(url.scheme, url.authority, url.segments, pins), _PINS),
        }
    else:
        hint = "; did you mean 'git+file' instead of 'file+git'?" * (url.scheme == "file+git")
        raise EvalError(f"input '{url}' is unsupported{hint}")
    return checked(attrs)


def _parameters(url: Url, allowed: tuple[str, ...]) -> Input:
    attrs: Input = {}
    for name, value in url.query.items():
        if name not in allowed:
            raise EvalError(f"URL '{url}' contains unknown parameter '{name}'")
        if name in _NUMBERS and not re.fullmatch(r"[0-9]{1,18}", value):
            raise EvalError(f"URL '{url}' has invalid parameter '{name}'")
        attrs[name] = int(value) if name in _NUMBERS else value
    return attrs


def _git_from_url(url: Url) -> Input:
    attrs: Input = {"type": "git"}
    rest = {}
    for name, value in url.query.items():
        if name in ("rev", "ref", *_GIT_KEYS):
            attrs[name] = value
        elif name in _GIT_FLAGS:
            attrs[name] = value == "1"
        else:
            rest[name] = value
    attrs["url"] = str(Url(url.scheme, url.authority, url.segments, rest, url.fragment))
    return attrs


def _named_from_url(url: Url) -> Input:
    """`flake:ID` or `FORGE:OWNER/REPO`, and then a branch, a commit, or for a flake both."""
    kind = "indirect" if url.scheme == "flake" else url.scheme
    keys = _ATTRIBUTES[kind][0]
    names = [name for name in url.segments if name]
    rest = names[len(keys) :]
    if len(names) < len(keys):
        raise EvalError(f"URL '{url}' is invalid")
    attrs: Input = {"type": kind, **dict(zip(keys, names, strict=False))}
    if rest and REV.fullmatch(rest[-1]) and (len(rest) == 1 or kind == "indirect"):
        attrs["rev"] = rest.pop()
    if rest:
        attrs["ref"] = "/".join(rest)
    if kind != "indirect":
        for name, value in _parameters(url, ("rev", "ref", "host", "narHash")).items():
            if name in attrs:
                what = "commit hashes" if name == "rev" else "branch/tag names"
                raise EvalError(f"URL '{url}' contains multiple {what}")
            attrs[name] = value
    return attrs


def to_url(attrs: Input) -> Url:
    kind = attrs["type"]
    shown: tuple[str, ...]
    if kind == "git":
        url, shown = parse_url(attrs["url"]), ("rev", "ref", *_GIT_KEYS)
        url.scheme = "git" if url.scheme == "git" else f"git+{url.scheme}"
        url.query.update({f: "1" for f in _GIT_FLAGS if attrs.get(f) and f != "allRefs"})
    elif kind == "path":
        url, shown = Url("path", None, attrs["path"].split("/")), _PINS
    elif kind in ("file", "tarball"):
        url, shown = parse_url(attrs["url"]), ("narHash",)
    elif kind in _ATTRIBUTES:
        names = [attrs[name] for name in (*_ATTRIBUTES[kind][0], "ref", "rev") if name in attrs]
        url = Url("flake" if kind == "indirect" else kind, None, names)
        shown = () if kind == "indirect" else ("narHash", "host")
    else:
        raise EvalError(f"input type '{kind}' is not supported")
    url.query.update({name: str(attrs[name]) for name in shown if name in attrs})
    return url
