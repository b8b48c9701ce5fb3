"""Looking up `<name>` in a search path, whose entries are folders, URLs or flakes."""

from __future__ import annotations

from nixpoly.files.filesystem import COREPKGS_DIR, join
from nixpoly.files.nix_path import is_remote
from nixpoly.files.policy import absolute
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import AccessError, LimitError, NixError, ThrownError, relay
from nixpoly.runtime.evaluation.state import observe_path, unmarked
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import canonical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from nixpoly.files.filesystem import FileSystem
    from nixpoly.runtime.settings import Settings


def _parse_entry(entry: str) -> tuple[str, str]:
    """The prefix and the place of `PREFIX=PLACE` or `PLACE`."""
    prefix, equals, place = entry.partition("=")
    return (prefix, place) if equals else ("", entry)


class SearchPath:
    """Remembers where each entry led, so that it is fetched, or complained about, only once."""

    def __init__(self, settings: Settings, files: FileSystem, fetch: Callable[[str], str]) -> None:
        given = () if settings.pure_eval else settings.search_path
        self.entries = [_parse_entry(entry) for entry in given]  # Prefixes and places.
        for _, place in self.entries:
            if not is_remote(place):
                files.policy.allow_path(place)
        self._files = files
        self._has_hook = settings.import_hook is not None
        self._fetch_entry = fetch
        self._roots: dict[str, str | None] = {}

    def find(self, name: str, entries: Iterable[tuple[str, str]] | None = None) -> str:
        """The path of `<name>`, in the evaluator's own entries unless given others."""
        files = self._files
        for prefix, place in self.entries if entries is None else entries:
            if alarms:
                poll()
            if prefix and name != prefix and not name.startswith(prefix + "/"):
                continue
            if place not in self._roots:
                self._roots[place] = self._root(place)
            if (root := self._roots[place]) is None:
                continue
            path = canonical(root + canonical(name[len(prefix) :]))
            if files.hooked(join(path, "default.nix")):
                return path
            path = files.resolve(path)
            if files.probe(path):
                return path
            files.check_visible(path)
        if name.startswith("nix/"):
            return COREPKGS_DIR + canonical(name[3:])
        if files.policy.pure:
            raise ThrownError(
                f"cannot look up '<{name}>' in pure evaluation mode (use '--impure' to override)"
            )
        raise ThrownError(
            f"file '{name}' was not found in the Nix search path (add it using $NIX_PATH or -I)"
        )

    def _root(self, place: str) -> str | None:
        return unmarked(lambda: self._fetch(place) if is_remote(place) else self._open(place))

    def _open(self, place: str) -> str | None:
        files = self._files
        path = absolute(place)
        # The import hook has files but no folders, so under it any folder may hold something.
        if self._has_hook or files.kind(files.resolve(path)):
            return path
        files.check_visible(path)
        observe_path(path)
        warn(f"Nix search path entry '{place}' does not exist, ignoring")
        return None

    def _fetch(self, place: str) -> str | None:
        try:
            return self._fetch_entry(place)
        except NixError:
            error = caught()
        if isinstance(error, (AccessError, LimitError)) or place.startswith("flake:"):
            raise relay(error)
        warn(f"Nix search path entry '{place}' cannot be downloaded, ignoring: {error._text}")
        return None
