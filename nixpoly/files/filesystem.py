"""The files that Nix code sees: the import hook's, the virtual store, volumes, then the disk.

Paths are canonical. Symbolic links are followed here, one name at a time, and never by the
operating system, so the policy judges the file that is really read, and links may lead from the
disk into the virtual store and back. A link that the policy hides is not followed.
"""

from __future__ import annotations

from nixpoly.files import disk
from nixpoly.files.disk import DIRECTORY, REGULAR, SYMLINK
from nixpoly.files.policy import MAX_LINKS, follow_links
from nixpoly.files.trees import (
    MAX_DEPTH,
    File,
    Link,
    SourceFile,
    TextFile,
    descend,
    held,
    kind_of,
    map_leaves,
    outline,
)
from nixpoly.runtime.errors import EvalError, LimitError
from nixpoly.runtime.evaluation.observations import HOOKED, OUTLINE
from nixpoly.runtime.evaluation.state import (
    cannot_be_repeated,
    is_incremental,
    observe,
    observe_path,
    unmarked,
)
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import MAX_STRING_BYTES
from nixpoly.runtime.text import from_bytes, to_bytes
from nixpoly.runtime.values import canonical_from
from nixpoly.system.caches.checksums import checksum
from nixpoly.system.platform.native import keeps_modes, shown_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from nixpoly.files.policy import Policy
    from nixpoly.files.tracked_modes import TrackedModes
    from nixpoly.files.trees import Folder, Node
    from nixpoly.files.volumes import Volume

STORE_DIR = "/nix/store"
COREPKGS_DIR = "/__corepkgs__"
_STORE_PREFIX = STORE_DIR + "/"


def split_store_path(path: str) -> tuple[str, str]:
    """The store object that a path lies in, or "" if it lies in none, and the rest of the path."""
    if not path.startswith(_STORE_PREFIX):
        return "", path
    end = path.find("/", len(_STORE_PREFIX))
    return (path, "") if end < 0 else (path[:end], path[end + 1 :])


def join(folder: str, name: str) -> str:
    return "/" + name if folder == "/" else f"{folder}/{name}"


def _lies_in(folder: str, relative: str) -> bool:
    """Whether a path exists below a folder. No link is followed, since it might lead out."""
    for name in relative.split("/"):
        if disk.kind(folder) != DIRECTORY:
            return False
        folder = join(folder, name)
    return disk.kind(folder) is not None


def ask_hook(hook: Callable[[str], str | None], path: str) -> str | None:
    text = hook(path)
    observe((HOOKED, path), None if text is None else checksum(to_bytes(text)))
    cannot_be_repeated()  # Another process has another hook.
    return text


class FileSystem:
    def __init__(self, policy: Policy, hook: Callable[[str], str | None] | None = None) -> None:
        self.policy = policy
        self.mounts: dict[str, Node] = {}  # By store path.
        self.places: dict[str, str] = {}  # By store path, where a fetched tree came from.
        self.work_trees: set[str] = set()  # Those of them that are Git's working trees.
        self.watched: set[str] = set()  # These mounts are replaced when the user edits them.
        self.on_absent_object: Callable[[str], None] | None = None  # It may mount the object.
        self.volumes: list[Volume] = []  # The first that holds a path counts.
        self._hook = hook
        self._hooked: dict[str, TextFile] = {}
        self._plain_folders: set[str] = set()  # Known to have no link in their names.
        self._tracked: TrackedModes | None = None

    def hooked(self, path: str) -> TextFile | None:
        """The file that the import hook supplies under a path, if it does."""
        if self._hook is None or self.is_virtual(path):
            return None
        if path not in self._hooked or is_incremental():  # There each reader must note the fact.
            text = ask_hook(self._hook, path)
            if text is None:
                return None
            self._hooked[path] = TextFile(text)
        return self._hooked[path]

    def _is_plain_file(self, path: str) -> bool:
        """Tell whether the hook could change only a file's text, and not its place or kind.

        Whatever asks the hook depends on that text, so an edit would outdate the file's importers.
        """
        if self._hook is None or not is_incremental() or self.is_off_disk(path):
            return False
        step = ""
        for name in path.split("/")[1:]:
            step += "/" + name
            if not self.policy.may_see(step) or (kind := disk.kind(step)) == SYMLINK:
                return False
        return kind == REGULAR

    def is_virtual(self, path: str) -> bool:
        """Whether a path lies in something that this evaluator has added, which is always open."""
        owner = split_store_path(path)[0]
        if owner and owner not in self.mounts and self.on_absent_object is not None:
            self.on_absent_object(owner)
        return owner in self.mounts or path.startswith(COREPKGS_DIR + "/")

    def volume_of(self, path: str) -> Volume | None:
        for volume in self.volumes:
            if volume.holds(path):
                return volume
        return None

    def is_off_disk(self, path: str) -> bool:
        """Whether a path can be read only through this object, and not by the operating system."""
        return self.is_virtual(path) or self.volume_of(path) is not None

    def shown(self, path: str) -> str:
        """The name of a path in messages. No other program can open the virtual store."""
        if volume := self.volume_of(path):
            return volume.label + volume.name_of(path)
        if not self.places:
            return path
        owner = split_store_path(path)[0]
        return self.places[owner] + path[len(owner) :] if owner in self.places else path

    def shown_in(self, message: str) -> str:
        """Do the same for each file in a message. A tree's own store path stays as it is."""
        for owner, place in self.places.items() if _STORE_PREFIX in message else ():
            message = message.replace(owner + "/", place + "/")
        for volume in self.volumes:
            message = message.replace(volume.root + "/", volume.label)
        return message

    def missing(self, path: str) -> EvalError:
        self.check_visible(path)
        self._note(path)
        owner, rest = split_store_path(path)
        folder = self.places[owner] if owner in self.work_trees else None
        if folder is None:
            text = f"path '{shown_path(self.shown(path))}' does not exist"
        elif not _lies_in(folder, rest):
            text = f"Path '{rest}' does not exist in Git repository \"{folder}\"."
        else:
            text = (
                f"Path '{rest}' in the repository \"{folder}\" is not tracked by Git.\n\n"
                f'To make it visible to Nix, run:\n\ngit -C "{folder}" add -N "{rest}"'
            )
        error = EvalError(text, class_in_nix="Error")
        error._missing_path = path
        return error

    def _mounted(self, path: str, depth: int = 0) -> Node | None:
        """`depth` says how many levels below the node its user is going to look at."""
        owner, rest = split_store_path(path)
        if owner:
            node = descend(self.mounts[owner], rest)
            if owner in self.watched:
                observe((OUTLINE, self.shown(path), path, depth), outline(node, depth))
            return node
        from nixpoly.files.corepkgs import FILES

        return descend(FILES, path[len(COREPKGS_DIR) + 1 :])

    def _link_at(self, path: str) -> str | None:
        if self.is_virtual(path):
            node = self._mounted(path)
            return node.target if isinstance(node, Link) else None
        if self.policy.may_see(path) and not self.volume_of(path) and disk.kind(path) == SYMLINK:
            return disk.read_link(path)
        return None

    def resolve(self, path: str, *, last: bool = True) -> str:
        """A path without symbolic links, except for its `last` name if that is false."""
        if not self._is_plain_file(path) and self.hooked(path):
            return path
        if self.is_virtual(path):
            start = len(STORE_DIR if path.startswith(_STORE_PREFIX) else COREPKGS_DIR)
            return follow_links(path, self._link_at, last=last, start=start)
        folder = path[: path.rfind("/")]
        start = len(folder) if folder in self._plain_folders else 0
        real = follow_links(path, self._link_at, last=last, start=start)
        # Under a policy, a folder that has since become a link must not be taken on trust.
        if real == path and not self.policy.guards_files:
            self._plain_folders.add(folder)
        return real

    def resolve_import(self, path: str) -> str:
        """The file that importing a path reads, under the name that its relative paths start from.

        As in Nix's `resolveExprPath`, only links in the last name are followed.
        """
        for _ in range(MAX_LINKS):
            real = self.resolve(path, last=False)
            default = join(path, "default.nix")
            kind = self.kind(real)
            if kind is None:
                kind = DIRECTORY if self.hooked(default) else self.existing_kind(real)
            if kind != SYMLINK:
                return default if kind == DIRECTORY else path
            target = self.read_link(real)
            path = canonical_from(f"{path}/..", target)
        raise EvalError(f"too many symbolic links encountered while traversing the path '{path}'")

    def read_file(self, path: str, limit: int = MAX_STRING_BYTES) -> str:
        return self.text(self.resolve(path), limit)

    # The methods below take resolved paths.

    def kind(self, path: str) -> str | None:
        """What `readFileType` says, or None if the path is missing or hidden."""
        if self.is_virtual(path):
            node = self._mounted(path)
            return None if node is None else kind_of(node)
        if self._is_plain_file(path) or self.hooked(path):
            return REGULAR
        found = (self.volume_of(path) or disk).kind(path) if self.policy.may_see(path) else None
        return DIRECTORY if found is None and path == STORE_DIR else found

    def probe(self, path: str) -> str | None:
        """Do what `kind` does, for a question of Nix code, which a host may want to watch."""
        self._note(path)
        return self.kind(path)

    def _note(self, path: str) -> None:
        if not self.is_virtual(path) and (self.policy.may_see(path) or self.hooked(path)):
            observe_path(path)

    def existing_kind(self, path: str) -> str:
        found = self.kind(path)
        if found is None:
            raise self.missing(path)
        return found

    def check_visible(self, path: str) -> None:
        if not self.is_virtual(path) and not self.policy.may_see(path):
            raise self.policy.path_refusal(path)

    def read_link(self, path: str) -> str:
        return self._link_at(path) or ""

    def entries(self, path: str) -> dict[str, str]:
        """The names in a folder, with their kinds."""
        if self.existing_kind(path) != DIRECTORY:
            raise EvalError(f"'{self.shown(path)}' is not a directory")
        if self.is_virtual(path):
            folder = self._mounted(path, 1)
            assert isinstance(folder, dict)
            return {name: kind_of(node) for name, node in folder.items()}
        if not self.policy.may_list(path):
            raise self.policy.path_refusal(path)
        if volume := self.volume_of(path):
            return volume.entries(path)
        if path == STORE_DIR and not disk.kind(path):
            return {}
        return disk.entries(path, self.policy.may_see)

    def _file_in_memory(self, path: str) -> File | None:
        if self.is_virtual(path):
            node = self._mounted(path)
            return node if isinstance(node, File) else None
        if file := self.hooked(path):
            observe_path(path)
        elif (volume := self.volume_of(path)) and self.kind(path) == REGULAR:
            if not self.policy.may_read(path):
                raise self.policy.path_refusal(path)
            return TextFile(volume.text(path))
        return file

    def chunks(self, path: str) -> Iterator[bytes]:
        if file := self._file_in_memory(path):
            return file.chunks()
        kind = self.existing_kind(path)
        if not self.is_virtual(path) and not self.policy.may_read(path):
            raise self.policy.path_refusal(path)
        if kind == DIRECTORY:
            raise EvalError(f"reading file '{self.shown(path)}': Is a directory")
        # Devices and pipes are as empty as their size says, as in Nix, and so cannot block.
        return disk.read(path) if kind == REGULAR else iter(())

    def text(self, path: str, limit: int) -> str:
        parts = []
        size = 0
        for chunk in self.chunks(path):
            size += len(chunk)
            if size > limit:
                raise LimitError(f"file '{path}' is too large; the limit is {limit} bytes")
            parts.append(from_bytes(chunk))
        return "".join(parts)

    def snapshot(self, path: str, keep: Callable[[str, str], bool] | None = None) -> Node:
        """The tree at a path. `keep` is asked about each path below it, in order, with its kind."""
        is_whole = keep is None and self.is_virtual(path)
        if is_whole and (node := self._mounted(path, MAX_DEPTH)) is not None:
            return map_leaves(node, held) if split_store_path(path)[0] in self.watched else node
        return self._snapshot(path, self.existing_kind(path), keep)

    def _snapshot(self, path: str, kind: str, keep: Callable[[str, str], bool] | None) -> Node:
        if kind == SYMLINK:
            return Link(self.read_link(path))
        if kind == DIRECTORY:
            folder: Folder = {}
            for name, kind in sorted(self.entries(path).items()):
                if alarms:
                    poll()
                child = join(path, name)
                if keep is None or keep(child, kind):
                    folder[name] = self._snapshot(child, kind, keep)
            return folder
        if file := self._file_in_memory(path):
            return held(file) if is_incremental() else file
        if not self.policy.may_read(path):
            raise self.policy.path_refusal(path)
        info = disk.status(path)
        if info is None or disk.kind_of(info) != REGULAR:
            raise EvalError(f"file '{path}' has an unsupported type")
        source = SourceFile(path, info)
        node = source if keeps_modes() else unmarked(lambda: self._as_tracked(source))
        return held(node) if is_incremental() else node

    def _as_tracked(self, file: SourceFile) -> Node:
        from nixpoly.files.tracked_modes import TrackedModes, with_mode

        self._tracked = self._tracked or TrackedModes()
        return with_mode(file, self._tracked.mode(file.path))
