"""Looking up `<name>` in a search path, whose entries are folders, URLs or flakes."""

from __future__ import annotations

from nixpoly.files.filesystem import COREPKGS_DIR, join
from nixpoly.files.policy import absolute
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import AccessError, LimitError, NixError, ThrownError
from nixpoly.runtime.values import canonical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.resources import World

_REMOTE = ("http://", "https://", "file://", "git://", "s3://", "ssh://", "channel:", "flake:")


def parse_entry(entry: str) -> tuple[str, str]:
    """The prefix and the place of `PREFIX=PLACE` or `PLACE`."""
    prefix, equals, place = entry.partition("=")
    return (prefix, place) if equals else ("", entry)


def is_remote(place: str) -> bool:
    return place.startswith(_REMOTE)


class Finder:
    """Remembers where each entry led, so that it is fetched, or complained about, only once."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._roots: dict[str, str | None] = {}

    def find(self, entries: Iterable[tuple[str, str]], name: str) -> str:
        files = self._world.files
        for prefix, place in entries:
            if prefix and name != prefix and not name.startswith(prefix + "/"):
                continue
            if place not in self._roots:
                self._roots[place] = self._fetch(place) if is_remote(place) else self._open(place)
            if (root := self._roots[place]) is None:
                continue
            path = canonical(root + canonical(name[len(prefix) :]))
            if files.hooked(join(path, "default.nix")):
                return path
            path = files.resolve(path)
            if files.kind(path):
                return path
            files.check_visible(path)
        if name.startswith("nix/"):
            return COREPKGS_DIR + canonical(name[3:])
        if self._world.policy.pure:
            raise ThrownError(
                f"cannot look up '<{name}>' in pure evaluation mode (use '--impure' to override)"
            )
        raise ThrownError(
            f"file '{name}' was not found in the Nix search path (add it using $NIX_PATH or -I)"
        )

    def _open(self, place: str) -> str | None:
        files = self._world.files
        path = absolute(place)
        # The import hook has files but no folders, so under it any folder may hold something.
        if self._world.settings.import_hook or files.kind(files.resolve(path)):
            return path
        files.check_visible(path)
        warn(f"Nix search path entry '{place}' does not exist, ignoring")
        return None

    def _fetch(self, place: str) -> str | None:
        from nixpoly.flakes.search_entries import fetch_entry

        try:
            return fetch_entry(self._world, place)
        except (AccessError, LimitError):
            raise
        except NixError as error:
            if place.startswith("flake:"):
                raise
            warn(f"Nix search path entry '{place}' cannot be downloaded, ignoring: {error._text}")
            return None
