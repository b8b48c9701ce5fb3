"""The one policy for files, the environment, processes and the network.

An evaluator is *closed* unless it is trusted; `pure_eval` and `restrict_eval` narrow either kind
as they do in Nix. The policy judges names only. Its callers resolve symbolic links first, and ask
again about every redirect and every submodule.
"""

from __future__ import annotations

import os

from nixpoly.files import disk
from nixpoly.runtime.errors import AccessError, NixError
from nixpoly.runtime.evaluation.observations import VARIABLE
from nixpoly.runtime.evaluation.state import observe
from nixpoly.runtime.values import canonical
from nixpoly.system.caches.checksums import checksum_of
from nixpoly.system.platform.native import from_native, shown_path, typed_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import TypeVar

    from nixpoly.runtime.settings import Settings

    Result = TypeVar("Result")

MAX_LINKS = 1024
_APPLICATIONS = ("git+", "tarball+", "file+")


def absolute(path: str) -> str:
    """For a path of Nix's, or one that a user typed."""
    if not path.startswith("/") and not (path := typed_path(path)).startswith("/"):
        path = f"{disk.current_folder()}/{path}"
    return canonical(path)


def follow_links(
    path: str, link_at: Callable[[str], str | None], *, last: bool = True, start: int = 0
) -> str:
    """A canonical path without symbolic links, except for its `last` name if that is false.

    `link_at` gives the target of a link. The first `start` characters are known to hold none.
    """
    done = path[:start]
    todo = path[start:].split("/")[::-1]
    links = 0
    while todo:
        name = todo.pop()
        if name == "..":
            done = done.rpartition("/")[0]
        elif name and name != ".":
            target = link_at(f"{done}/{name}") if last or todo else None
            if target is None:
                done = f"{done}/{name}"
                continue
            links += 1
            if links > MAX_LINKS:
                raise NixError(f"infinite symlink recursion in path '{path}'")
            todo += target.split("/")[::-1]
            if target.startswith("/"):
                done = ""
    return done or "/"


def disk_link(path: str) -> str | None:
    return disk.read_link(path) if disk.kind(path) == disk.SYMLINK else None


def read_variable(name: str) -> str:
    """Return an environment variable, or "" if it is unset."""
    value = from_native(os.environ.get(disk.checked_text(name), ""))
    observe((VARIABLE, name), checksum_of(value))
    return value


def is_within(path: str, roots: set[str]) -> bool:
    while path:
        if path in roots:
            return True
        path = path[: path.rfind("/")]
    return "/" in roots


def matches_prefix(uri: str, prefixes: Sequence[str]) -> bool:
    """Nix's rule for `allowed-uris`: the URI itself, a folder above it, or its bare scheme."""
    for prefix in prefixes:
        if prefix and uri.startswith(prefix):
            is_scheme = prefix.find(":") == len(prefix) - 1
            if is_scheme or prefix[-1] == "/" or uri[len(prefix) : len(prefix) + 1] in ("", "/"):
                return True
    return False


def _transport(uri: str) -> str:
    return uri.partition("+")[2] if uri.startswith(_APPLICATIONS) else uri


class Policy:
    def __init__(self, settings: Settings) -> None:
        self.closed = not settings.trusted
        self.pure = settings.pure_eval
        self.restricted = settings.restrict_eval
        self.guards_files = self.closed or self.pure or self.restricted
        self.guards_uris = self.closed or self.restricted
        self._spelt = settings.spelt
        self._uris = list(settings.allowed_uris)
        self._roots: set[str] = set()
        self._on_the_way: set[str] = {"/"}  # The folders and links that lead to the roots.
        for path in settings.allow_paths:
            self.allow_path(path)

    def allow_path(self, path: str) -> None:
        """Open a file or folder, wherever the links in this name of it lead."""
        if not self.guards_files:
            return

        def note_link(step: str) -> str | None:
            self._on_the_way.add(step)
            return disk_link(step)

        path = absolute(path)
        try:
            self._roots.add(follow_links(path, note_link))
        except NixError:
            self._roots.add(path)  # Reading it will say what is wrong with it.

    def while_allowing(self, path: str, uris: list[str], action: Callable[[], object]) -> None:
        """Call `action` with one more path and some more URIs allowed. It must run no Nix code."""
        before = self._roots, self._on_the_way, self._uris
        try:
            self._roots, self._on_the_way = set(self._roots), set(self._on_the_way)
            self._uris = [*self._uris, *uris]
            self.allow_path(path)
            action()
        finally:
            self._roots, self._on_the_way, self._uris = before

    def frozen(self, action: Callable[[], Result]) -> Callable[[], Result]:
        """Return a function that calls `action` with what is allowed now, if only for a while.

        The action must run no Nix code.
        """
        now = self._roots, self._on_the_way, self._uris

        def call() -> Result:
            before = self._roots, self._on_the_way, self._uris
            try:
                self._roots, self._on_the_way, self._uris = now
                return action()
            finally:
                self._roots, self._on_the_way, self._uris = before

        return call

    def allow_object(self, store_path: str) -> None:
        """Open an object of the real store. Nix code chose it, so a link there opens nothing."""
        if self.guards_files and not self.closed:
            self._roots.add(store_path)

    def may_read(self, path: str) -> bool:
        return not self.guards_files or is_within(path, self._roots)

    def may_see(self, path: str) -> bool:
        """Whether Nix code may learn that a path exists, and of what kind it is."""
        return not self.guards_files or path in self._on_the_way or is_within(path, self._roots)

    def may_list(self, path: str) -> bool:
        """Nix lists the folders above an allowed path too, with all else left out."""
        return self.may_read(path) if self.closed else self.may_see(path)

    def path_refusal(self, path: str) -> AccessError:
        if self.pure:
            reason = "in pure evaluation mode (use '--impure' to override)"
        elif self.closed:
            reason = self._closed_reason("allow_paths")
        else:
            reason = "in restricted mode"
        return AccessError(f"access to absolute path '{shown_path(path)}' is forbidden {reason}")

    def _closed_reason(self, setting: str) -> str:
        return f"in a closed evaluator (add it to '{self._spelt(setting)}', or set 'trusted')"

    def get_env(self, name: str) -> str:
        if self.guards_files or "\0" in name:
            return ""
        return read_variable(name)

    def uri_refusal(self, uri: str) -> AccessError:
        reason = self._closed_reason("allowed_uris") if self.closed else "in restricted mode"
        return AccessError(f"access to URI '{uri}' is forbidden {reason}")

    def check_reference(self, uri: str) -> None:
        """Nix's check of what a fetcher is given, in restricted mode. The checks below follow."""
        local = uri.startswith(("/", "file:"))
        if self.restricted and not local and not matches_prefix(uri, self._uris):
            raise self.uri_refusal(uri)

    def check_url(self, url: str, also: Sequence[str] = ()) -> None:
        """Ask before each request and each run of `git`. `also` holds further allowed prefixes."""
        if not self.guards_uris:
            return
        from urllib.parse import unquote

        bare = url.partition("#")[0].partition("?")[0]
        # A server would undo these steps after we had compared the prefix.
        steps = unquote(bare).replace("\\", "/").replace(";", "/").split("/")
        prefixes = [*map(_transport, self._uris), *also]
        if ".." in steps or not (matches_prefix(url, prefixes) or matches_prefix(bare, prefixes)):
            raise self.uri_refusal(url)

    def local_source(self, path: str) -> str:
        """Where on disk a fetcher finds a local file or folder, if it may have it."""
        path = absolute(path)
        if not self.guards_uris:
            return follow_links(path, disk_link)
        named = self._local_uris()
        roots = self._roots | {follow_links(root, disk_link) for root in named}
        # Judging the name first keeps the targets of forbidden links out of the message.
        if not (is_within(path, roots | named) or self._leads_in(path)):
            raise self.path_refusal(path)
        real = follow_links(path, disk_link)
        if not is_within(real, roots):
            raise self.path_refusal(real)
        return real

    def _leads_in(self, path: str) -> bool:
        return self.may_read(
            follow_links(path, lambda step: disk_link(step) if self.may_see(step) else None)
        )

    def _local_uris(self) -> set[str]:
        from urllib.parse import unquote

        folders = set()
        for uri in self._uris:
            scheme, colon, rest = _transport(uri).partition(":")
            if uri.startswith("/"):
                path = uri
            elif colon and scheme in ("file", "path") and rest[:1] in ("", "/"):
                path = unquote(rest.partition("?")[0], "latin-1")
            else:
                continue
            # A final slash allows what is below a name, and a file has nothing below it.
            if not path.endswith("/") or disk.kind(follow_links(path, disk_link)) == disk.DIRECTORY:
                folders.add(canonical(path))
        return folders
