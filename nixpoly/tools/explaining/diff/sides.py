"""The two values that are compared, and the files that belong to each."""

from __future__ import annotations

from nixpoly.files.disk import DIRECTORY, SYMLINK
from nixpoly.modules.attempts import attempt
from nixpoly.modules.finding import name_in_project
from nixpoly.modules.snapshots import ABSENT, Mark
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.describe import marked
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.aliases import current_aliases
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.store.nar import nar_hash
from nixpoly.system.platform.digests import sha256
from nixpoly.system.platform.native import shown_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from nixpoly.runtime.positions import Source
    from nixpoly.runtime.values import Value

    Result = TypeVar("Result")

_LARGEST_TEXT = 1 << 22
_MOST_FILES = 2000


class Side:
    """`evaluate` gives the value, and `run` calls an action in the evaluator that it belongs to."""

    def __init__(
        self,
        evaluate: Callable[[], Value],
        run: Callable[[Callable[[], Any]], Any] = lambda action: action(),
    ) -> None:
        self.evaluate = evaluate
        self._run = run
        self.root: str | None = None  # The top folder of its project, if that is known.
        self.entry: Source | None = None  # The source that the user has named, if any.

    def ask(self, action: Callable[..., Result], *arguments: Any) -> Result:
        result: Result = self._run(lambda: action(*arguments))
        return result

    def has_aliases(self) -> bool:
        """Tell whether a store path of this side may name a tree that has been edited since."""
        return self.ask(current_aliases) is not None

    def place_of(self, path: str) -> str:
        """Name a file as messages do."""
        return self.ask(lambda: shown_path(current_resources().files.shown(path)))

    def name_of(self, path: str) -> str:
        """Name a file from the top of its project, if it is below that."""
        return self.ask(name_in_project, path, self.root)

    def content(self, path: str) -> dict[str, str] | None:
        """Return the text of each file by its path below a folder, or None if there is none.

        The path of a lone file is empty. A mark with a hash stands for what is no text or too much.
        """
        found = self.ask(attempt, _content, path)
        return None if isinstance(found, NixError) else found


class ChangedFile:
    """A file whose content differs. It has a path on each side, even where it is absent."""

    def __init__(self, paths: tuple[str, str], before: str, after: str) -> None:
        self.paths = paths
        self.before = before
        self.after = after


def is_one_file(sides: tuple[Side, Side], old: str, new: str) -> bool:
    return old == new and not any(each.has_aliases() for each in sides)


def changed_files(sides: tuple[Side, Side], old: str, new: str) -> list[ChangedFile] | None:
    """Compare two files or folders. Return None if either cannot be read."""
    if is_one_file(sides, old, new):
        return []
    before = sides[0].content(old)
    after = None if before is None else sides[1].content(new)
    if before is None or after is None:
        return None
    return [
        ChangedFile((old + name, new + name), before.get(name, ABSENT), after.get(name, ABSENT))
        for name in sorted({*before, *after})
        if before.get(name) != after.get(name)
    ]


def _content(path: str) -> dict[str, str]:
    files, found = current_resources().files, dict[str, str]()
    path = files.resolve(path)
    if not _read_tree(path, "", found):
        digest = nar_hash(files.snapshot(path)).base16[:16]
        return {"": Mark(marked(f"more than {_MOST_FILES} files, with the hash {digest}"))}
    return found


@recursive
def _read_tree(top: str, below: str, found: dict[str, str]) -> bool:
    """Return false if there are too many files."""
    if alarms:
        poll()
    files, path = current_resources().files, top + below
    kind = files.existing_kind(path)
    if kind == SYMLINK:
        found[below] = Mark(marked(f"link to {files.read_link(path)}"))
    elif kind != DIRECTORY:
        found[below] = _text(path)
    elif not (names := sorted(files.entries(path))):
        found[below] = Mark(marked("empty folder"))
    else:
        for name in names:
            if not _read_tree(top, f"{below}/{name}", found):
                return False
    return len(found) <= _MOST_FILES


def _text(path: str) -> str:
    digest, size, kept = sha256(b""), 0, []
    for chunk in current_resources().files.chunks(path):
        if alarms:
            poll()
        digest.update(chunk)
        size += len(chunk)
        kept += [chunk] * (size <= _LARGEST_TEXT)
    content = b"".join(kept)
    if size <= _LARGEST_TEXT and b"\0" not in content:
        return content.decode("latin-1")
    return Mark(marked(f"{size} bytes, with the hash {digest.hexdigest()[:16]}"))
