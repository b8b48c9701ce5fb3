"""The files of a Git commit or of a working tree, as nodes. Submodules are only listed."""

from __future__ import annotations

from copy import copy

from nixpoly.fetch.git.program import Git, GitError
from nixpoly.fetch.sizes import check_entries, check_unpacked_size
from nixpoly.files import disk
from nixpoly.files.tracked_modes import with_mode
from nixpoly.files.trees import Link, SourceFile, descend, fetched_file, place
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.state import observe_path
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_bytes, split_at_last
from nixpoly.store.hashes import new_hasher
from nixpoly.store.nar import nar_word, write_nar
from nixpoly.system.platform.native import keeps_modes, shown_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO

    from nixpoly.fetch.packs import PackWriter
    from nixpoly.files.trees import File, Folder

_TREE, _LINK, _EXECUTABLE, _SUBMODULE = "040000", "120000", "100755", "160000"


class Entry:
    """`content` replaces the object's own, for a file that Git LFS keeps."""

    __slots__ = ("content", "mode", "object", "path", "size")

    def __init__(self, mode: str, name: str, path: str, size: int = 0) -> None:
        self.mode = mode
        self.object = name
        self.path = path
        self.size = size
        self.content: File | None = None

    @property
    def is_file(self) -> bool:
        return self.mode not in (_TREE, _LINK, _SUBMODULE)


def commit_time(git: Git, rev: str) -> int:
    header = git.text("cat-file", "commit", rev).partition("\n\n")[0]
    for line in header.split("\n"):
        if line.startswith("committer ") and line.split(" ")[-2].isdecimal():
            return int(line.split(" ")[-2][:18])
    return 0


def commit_entries(git: Git, rev: str) -> list[Entry]:
    entries = []
    for line in git.fields("ls-tree", "-r", "-t", "-l", "-z", "--full-tree", rev):
        about, _, path = line.partition("\t")
        mode, _, name, size = about.split()
        entries.append(Entry(mode, name, path, int(size) if size.isdecimal() else 0))
    check_entries(len(entries))
    return entries


def index_entries(git: Git) -> list[Entry]:
    """What is tracked, with the folders on the way to each file that is there before it."""
    entries: dict[str, Entry] = {}
    for line in git.fields("ls-files", "--stage", "-z"):
        about, _, path = line.partition("\t")
        mode, name, _ = about.split()
        end = 0
        while (end := path.find("/", end + 1)) > 0:
            entries.setdefault(path[:end], Entry(_TREE, "", path[:end]))
        entries[path] = Entry(mode, name, path)
    return list(entries.values())


def attribute(git: Git, rev: str | None, entries: list[Entry], name: str) -> dict[str, str]:
    """By path, the value of an attribute in a commit, or else in the index.

    Nix's libgit2 knows a folder only by looking at the working tree. So in a bare or a remote
    repository, a pattern that ends in a slash matches nothing.
    """

    def is_folder(entry: Entry) -> bool:
        may_be = git.work_tree is not None and entry.mode in (_TREE, _SUBMODULE)
        return may_be and disk.kind(f"{git.work_tree}/{entry.path}") == disk.DIRECTORY

    with git.cache.scratch() as index:
        if rev is not None:
            git = copy(git)
            git.environment = {**git.environment, "GIT_INDEX_FILE": index}
            git.text("read-tree", rev)
        asked = "".join([f"{e.path}/\0" if is_folder(e) else f"{e.path}\0" for e in entries])
        answers = git.fields("check-attr", "--cached", "--stdin", "-z", name, given=asked)
    return {entry.path: answer for entry, answer in zip(entries, answers[2::3], strict=False)}


def export_ignored(git: Git, rev: str | None, entries: list[Entry]) -> set[str]:
    """The paths with the attribute `export-ignore`, and all below them."""
    dropped: set[str] = set()
    for path, value in attribute(git, rev, entries, "export-ignore").items():
        if value == "set" or split_at_last(path, "/")[0] in dropped:
            dropped.add(path)
    return dropped


def small_contents(git: Git, entries: list[Entry]) -> list[bytes]:
    with git.output(("cat-file", "--batch"), "".join([f"{e.object}\n" for e in entries])) as batch:
        return [b"".join(_blob(batch, entry)) for entry in entries]


def pack_commit(git: Git, entries: list[Entry], pack: PackWriter) -> Folder:
    root: Folder = {}
    blobs = [entry for entry in entries if entry.mode not in (_TREE, _SUBMODULE)]
    check_unpacked_size(sum([entry.size for entry in blobs]))
    for entry in entries:
        if entry.mode in (_TREE, _SUBMODULE):
            place(root, entry.path, {})
    with git.output(("cat-file", "--batch"), "".join([f"{e.object}\n" for e in blobs])) as batch:
        for entry in blobs:
            chunks = _blob(batch, entry)
            if entry.mode == _LINK:
                place(root, entry.path, Link(from_bytes(b"".join(chunks))))
                continue
            if entry.content is not None:
                b"".join(chunks)
                chunks = entry.content.chunks()
            place(root, entry.path, pack.add(chunks, entry.mode == _EXECUTABLE))
    return root


def _blob(batch: BinaryIO, entry: Entry) -> Iterator[bytes]:
    """The next object that `git cat-file --batch` wrote."""
    if batch.readline().split()[1:] != [b"blob", b"%d" % entry.size]:
        raise EvalError(f"the Git repository lacks the content of '{entry.path}'")
    for start in range(0, entry.size, disk.CHUNK_BYTES):
        yield batch.read(min(disk.CHUNK_BYTES, entry.size - start))
    batch.read(1)


def working_files(
    work_tree: str, entries: list[Entry], dropped: set[str]
) -> tuple[Folder, list[Entry]]:
    """The tracked files as they are now, less those `dropped`, and the submodules among them.

    Only real folders are entered, so neither a link nor a forged index leads out of the tree.
    """
    root: Folder = {}
    folders = {""}
    submodules = []
    for entry in entries:
        if alarms:
            poll()
        parent, _, name = split_at_last(entry.path, "/")
        if parent not in folders or name in ("", ".", "..") or entry.path[0] == "/":
            continue
        path = f"{work_tree}/{entry.path}"
        info = disk.status(path)
        kind = info and disk.kind_of(info)
        if kind is None:
            observe_path(path)
        if kind == disk.DIRECTORY:
            folders.add(entry.path)
            if entry.mode == _SUBMODULE:
                submodules.append(entry)
        elif entry.mode in (_TREE, _SUBMODULE):
            continue
        elif entry.path in dropped:  # Its folders stay, even if nothing else is in them.
            while parent in dropped:
                parent = split_at_last(parent, "/")[0]
            if kind and parent:
                place(root, parent, {})
        elif kind == disk.SYMLINK:
            place(root, entry.path, Link(disk.read_link(path)))
        elif info and kind == disk.REGULAR:
            file = fetched_file(path, info)
            place(root, entry.path, file if keeps_modes() else with_mode(file, int(entry.mode, 8)))
    return root, submodules


def lacks_files(tree: Folder, entries: list[Entry], dropped: set[str]) -> bool:
    """Nix takes what a sparse checkout leaves out for deleted."""
    paths = [e.path for e in entries if e.mode not in (_TREE, _SUBMODULE) and e.path not in dropped]
    return any(descend(tree, path) is None for path in paths)


def changed_paths(git: Git) -> list[str]:
    """The tracked files that differ from HEAD. The repository's filters would run programs."""
    unfiltered = copy(git)
    unfiltered.config = dict(git.config)
    for name in git.fields("config", "--list", "--name-only", "-z"):
        if name.startswith("filter."):
            unfiltered.config[name] = "false" if name.endswith(".required") else ""
    options = ("--porcelain", "--untracked-files=no", "--ignore-submodules=all", "--no-renames")
    return [field[3:] for field in unfiltered.fields("status", "-z", *options)]


def changes_hash(git: Git) -> str:
    hasher = new_hasher("sha512")
    deleted = b""
    for relative in sorted(changed_paths(git), key=lambda path: path.split("/")):
        path = f"{git.work_tree}/{relative}"
        info = disk.status(path)
        if info is None or disk.kind_of(info) == disk.DIRECTORY:
            deleted += nar_word("deleted:") + nar_word(f"/{relative}")
        else:
            hasher.update(nar_word("modified:") + nar_word(f"/{relative}"))
            is_link = disk.kind_of(info) == disk.SYMLINK
            node = Link(disk.read_link(path)) if is_link else SourceFile(path, info)
            write_nar(node, hasher.update)
    hasher.update(deleted)
    return hasher.digest().hex()


def commit_submodules(git: Git, entries: list[Entry]) -> list[tuple[str, str, str]]:
    """The path, URL and commit of each submodule that `.gitmodules` names."""
    listing = next((entry for entry in entries if entry.path == ".gitmodules"), None)
    if listing is None:
        return []
    urls = _submodule_urls(git, "--blob", listing.object)
    linked = [entry for entry in entries if entry.mode == _SUBMODULE]
    return [(entry.path, url, entry.object) for entry in linked if (url := urls.get(entry.path))]


def declared_submodules(git: Git, linked: list[Entry]) -> list[Entry]:
    """Keep those of a working tree's nested repositories that its `.gitmodules` names."""
    listing = f"{git.work_tree}/.gitmodules"
    if not linked or disk.kind(listing) != disk.REGULAR:
        return []
    urls = _submodule_urls(git, "--file", shown_path(listing))
    return [entry for entry in linked if urls.get(entry.path)]


def _submodule_urls(git: Git, *source: str) -> dict[str, str | None]:
    try:
        fields = git.fields("config", *source, "--no-includes", "--list", "-z")
    except GitError as error:
        raise EvalError(f"parsing .gitmodules: {error._text}") from None
    settings = dict(field.partition("\n")[::2] for field in fields)
    return {
        path.rstrip("/"): settings.get(name.removesuffix("path") + "url")
        for name, path in settings.items()
        if name.startswith("submodule.") and name.endswith(".path")
    }
