"""The files of a Git commit or of a working tree, as nodes. Submodules are only listed."""

from __future__ import annotations

from copy import copy

from nixpoly.fetch.git.program import Git, GitError
from nixpoly.fetch.sizes import check_entries, check_unpacked_size
from nixpoly.files import disk
from nixpoly.files.trees import Link, SourceFile, place
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_bytes, split_at_last

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import BinaryIO

    from nixpoly.fetch.packs import PackWriter
    from nixpoly.files.trees import Folder

_TREE, _LINK, _EXECUTABLE, _SUBMODULE = "040000", "120000", "100755", "160000"


class Entry:
    __slots__ = ("mode", "object", "path", "size")

    def __init__(self, mode: str, name: str, path: str, size: int = 0) -> None:
        self.mode = mode
        self.object = name
        self.path = path
        self.size = size


def commit_time(git: Git, rev: str) -> int:
    header = git.text("cat-file", "commit", rev).partition("\n\n")[0]
    for line in header.split("\n"):
        if line.startswith("committer ") and line.split(" ")[-2].isdecimal():
            return int(line.split(" ")[-2][:18])
    return 0


def commit_entries(git: Git, rev: str, export_ignore: bool) -> list[Entry]:
    entries = []
    for line in git.fields("ls-tree", "-r", "-t", "-l", "-z", "--full-tree", rev):
        about, _, path = line.partition("\t")
        mode, _, name, size = about.split()
        entries.append(Entry(mode, name, path, int(size) if size.isdecimal() else 0))
    check_entries(len(entries))
    if not (export_ignore and _has_attributes(entries)):
        return entries
    with git.cache.scratch() as index:
        indexed = copy(git)
        indexed.environment = {**git.environment, "GIT_INDEX_FILE": index}
        indexed.text("read-tree", rev)
        return _exported(indexed, entries)


def index_entries(git: Git, export_ignore: bool) -> list[Entry]:
    """What is tracked, with the folders on the way to each file that is there before it."""
    entries: dict[str, Entry] = {}
    for line in git.fields("ls-files", "--stage", "-z"):
        about, _, path = line.partition("\t")
        mode, name, _ = about.split()
        end = 0
        while (end := path.find("/", end + 1)) > 0:
            entries.setdefault(path[:end], Entry(_TREE, "", path[:end]))
        entries[path] = Entry(mode, name, path)
    listed = list(entries.values())
    return _exported(git, listed) if export_ignore and _has_attributes(listed) else listed


def _has_attributes(entries: list[Entry]) -> bool:
    return any(entry.path.endswith(".gitattributes") for entry in entries)


def _exported(git: Git, entries: list[Entry]) -> list[Entry]:
    """Those without the attribute `export-ignore`. A folder comes before what it holds."""
    asked = "".join([f"{e.path}/\0" if e.mode == _TREE else f"{e.path}\0" for e in entries])
    answers = git.fields("check-attr", "--cached", "--stdin", "-z", "export-ignore", given=asked)
    dropped: set[str] = set()
    for entry, answer in zip(entries, answers[2::3], strict=False):
        if answer == "set" or split_at_last(entry.path, "/")[0] in dropped:
            dropped.add(entry.path)
    return [entry for entry in entries if entry.path not in dropped]


def pack_commit(git: Git, entries: list[Entry], pack: PackWriter) -> Folder:
    root: Folder = {}
    blobs = [entry for entry in entries if entry.mode not in (_TREE, _SUBMODULE)]
    check_unpacked_size(sum([entry.size for entry in blobs]))
    for entry in entries:
        if entry.mode in (_TREE, _SUBMODULE):
            place(root, entry.path, {})
    with git.output(("cat-file", "--batch"), "".join([f"{e.object}\n" for e in blobs])) as batch:
        for entry in blobs:
            if batch.readline().split()[1:] != [b"blob", b"%d" % entry.size]:
                raise EvalError(f"the Git repository lacks the content of '{entry.path}'")
            if entry.mode == _LINK:
                place(root, entry.path, Link(from_bytes(batch.read(entry.size))))
            else:
                file = pack.add(_chunks(batch, entry.size), entry.mode == _EXECUTABLE)
                place(root, entry.path, file)
            batch.read(1)
    return root


def _chunks(file: BinaryIO, size: int) -> Iterator[bytes]:
    for start in range(0, size, disk.CHUNK_BYTES):
        yield file.read(min(disk.CHUNK_BYTES, size - start))


def working_files(work_tree: str, entries: list[Entry]) -> tuple[Folder, list[Entry]]:
    """The tracked files as they are now, and the submodules among the entries.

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
        if kind == disk.DIRECTORY:
            folders.add(entry.path)
            if entry.mode == _SUBMODULE:
                submodules.append(entry)
        elif entry.mode in (_TREE, _SUBMODULE):
            continue
        elif kind == disk.SYMLINK:
            place(root, entry.path, Link(disk.read_link(path)))
        elif info and kind == disk.REGULAR:
            place(root, entry.path, SourceFile(path, info))
    return root, submodules


def is_dirty(git: Git) -> bool:
    """Whether a tracked file differs from HEAD. The repository's filters would run programs."""
    unfiltered = copy(git)
    unfiltered.config = dict(git.config)
    for name in git.fields("config", "--list", "--name-only", "-z"):
        if name.startswith("filter."):
            unfiltered.config[name] = "false" if name.endswith(".required") else ""
    options = ("--porcelain", "--untracked-files=no", "--ignore-submodules=all", "--no-renames")
    return bool(unfiltered.text("status", *options))


def commit_submodules(git: Git, entries: list[Entry]) -> list[tuple[str, str, str]]:
    """The path, URL and commit of each submodule that `.gitmodules` names."""
    listing = next((entry for entry in entries if entry.path == ".gitmodules"), None)
    if listing is None:
        return []
    try:
        fields = git.fields("config", "--blob", listing.object, "--no-includes", "--list", "-z")
    except GitError as error:
        raise EvalError(f"parsing .gitmodules: {error._text}") from None
    settings = dict(field.partition("\n")[::2] for field in fields)
    urls = {
        path.rstrip("/"): settings.get(name.removesuffix("path") + "url")
        for name, path in settings.items()
        if name.startswith("submodule.") and name.endswith(".path")
    }
    linked = [entry for entry in entries if entry.mode == _SUBMODULE]
    return [(entry.path, url, entry.object) for entry in linked if (url := urls.get(entry.path))]
