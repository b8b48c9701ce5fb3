"""Flake references: an input, and perhaps a `dir` inside it, as text or as attributes."""

from __future__ import annotations

import re

from nixpoly.fetch import inputs
from nixpoly.fetch.urls import Url, decode_query, has_scheme, parse_url
from nixpoly.files import disk
from nixpoly.files.filesystem import join, split_store_path
from nixpoly.files.policy import absolute
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import EvalError
from nixpoly.system.platform.native import typed_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.fetch.inputs import Input
    from nixpoly.files.policy import Policy

_BY_ID = re.compile(inputs.FLAKE_ID.pattern + r"(?:/[a-zA-Z0-9@][-a-zA-Z0-9_./@+]*)?")


class FlakeRef:
    """`pins` are those in the query of a `flake:` URL. Nix drops them from the attributes."""

    def __init__(self, source: Input, folder: str = "") -> None:
        self.source = source
        self.folder = folder
        self.pins: Input = {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FlakeRef) and self._normal() == other._normal()

    def _normal(self) -> Input:
        attrs = self.to_attrs()
        if self.folder and "url" in attrs:  # Old lock files have `dir` in the URL too.
            url = parse_url(attrs["url"])
            if url.query.get("dir") == self.folder:
                del url.query["dir"]
            attrs["url"] = str(url)
        return attrs

    def __str__(self) -> str:
        url = inputs.to_url(self.source)
        if self.folder:
            url.query.setdefault("dir", self.folder)
        return str(url)

    def to_attrs(self) -> Input:
        return {**self.source, "dir": self.folder} if self.folder else dict(self.source)


def from_attrs(attrs: Input) -> FlakeRef:
    source = dict(attrs)
    folder = source.pop("dir", "")
    if not isinstance(folder, str):
        raise EvalError("input attribute 'dir' is not a string")
    return FlakeRef(inputs.checked(source), folder)


def by_name(name: str) -> FlakeRef:
    """What an input means that has nothing but its name."""
    return FlakeRef({"type": "indirect", "id": name})


def parse(text: str, *, is_flake: bool = True, relative: bool = False) -> FlakeRef:
    """A reference as Nix code writes it. Only a flake's inputs may be `relative` paths."""
    url = _to_url(text)
    if not (relative or has_scheme(text) or url.scheme == "flake" or text.startswith("/")):
        raise EvalError(f"flake reference '{text}' is not an absolute path")
    return _from_url(url, is_flake)


def parse_typed(text: str, policy: Policy, *, search: bool = True) -> FlakeRef:
    """A reference as a user types it, relative to the working folder.

    A bare path stands for the Git repository that it is in, if any. With `search`, it means the
    nearest flake at or above it.
    """
    text = typed_path(text)
    url = _to_url(text)
    if url.scheme not in ("path", "git+file"):
        return _from_url(url, True)
    return _on_disk(url, policy, is_bare=not has_scheme(text), search=search)


def at_path(path: str, policy: Policy, *, search: bool = True) -> FlakeRef:
    """Do what `parse_typed` does for a bare path, whatever characters its name holds."""
    return _on_disk(Url("path", None, path.split("/")), policy, is_bare=True, search=search)


def _on_disk(url: Url, policy: Policy, *, is_bare: bool, search: bool) -> FlakeRef:
    path = absolute(url.path)
    owner = split_store_path(path)[0]
    if is_bare and not (owner and current_resources().store.is_added(owner)):
        path = policy.local_source(path)
        path = _nearest_flake(path) if search else path
        root = _nearest(path, ".git") if disk.kind(path) == disk.DIRECTORY else None
        if root is not None:
            url.scheme, url.authority = "git+file", ""
            if root != path:
                if "dir" in url.query:
                    text = f"{url.path}?dir={url.query['dir']}"
                    raise EvalError(f"flake URL '{text}' has an inconsistent 'dir' parameter")
                url.query["dir"] = path[len(root) :].lstrip("/")
            if disk.kind(join(root, ".git/shallow")):
                url.query["shallow"] = "1"
            path = root
    url.segments = path.split("/")
    url.authority = "" if url.scheme == "git+file" else url.authority
    return _from_url(url, True)


def _to_url(text: str) -> Url:
    bare, _, fragment = text.partition("#")
    if fragment:
        raise EvalError(f"unexpected fragment '{fragment}' in flake reference '{text}'")
    if _BY_ID.fullmatch(bare):
        return Url("flake", None, bare.split("/"))
    if has_scheme(bare):
        return parse_url(bare)
    path, _, query = bare.partition("?")
    return Url("path", None, path.split("/"), decode_query(query))


def _from_url(url: Url, is_flake: bool) -> FlakeRef:
    folder = url.query.pop("dir", "")
    reference = FlakeRef(inputs.from_url(url, is_tree=is_flake), folder)
    if url.scheme == "flake":
        reference.pins = {
            name: url.query[name] for name in ("ref", "rev", "narHash") if name in url.query
        }
    return reference


def _nearest(folder: str, name: str) -> str | None:
    while not disk.kind(join(folder, name)):
        if folder == "/":
            return None
        folder = folder.rpartition("/")[0] or "/"
    return folder


def _nearest_flake(path: str) -> str:
    kind = disk.kind(path)
    if kind is None:
        raise EvalError(f"path '{path}' does not exist", class_in_nix="Error")
    if kind != disk.DIRECTORY and not path.endswith("/flake.nix"):
        raise EvalError(f"path '{path}' is not a flake (because it's not a directory)")
    found = _nearest(path, "flake.nix")
    if found is None or len(found) < len(_nearest(path, ".git") or ""):
        raise EvalError(
            f"path '{path}' is not part of a flake "
            "(neither it nor its parent directories contain a 'flake.nix' file)"
        )
    return found
