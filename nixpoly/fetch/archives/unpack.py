"""Tells an archive's compressions and its format from its bytes, and unpacks it into the cache."""

from __future__ import annotations

import tarfile
import zipfile

from nixpoly.fetch.archives.tar import read_tar
from nixpoly.fetch.archives.tree import Tree, without_top_folder
from nixpoly.fetch.archives.zip import read_zip
from nixpoly.fetch.compression import Stream, unwrap
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.text import from_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.fetch.cache import Cache, Record
    from nixpoly.fetch.packs import PackWriter
    from nixpoly.files.trees import Folder, Node

_ZIP_MAGIC = (b"PK\3\4", b"PK\5\6", b"PK\7\x08", b"PK00")
_DAMAGE = (
    *(tarfile.TarError, zipfile.BadZipFile, NotImplementedError, RuntimeError),
    *(ValueError, OverflowError, EOFError, IndexError),
)


def unpack(
    path: str,
    cache: Cache,
    *,
    is_named_zip: bool,
    choose: Callable[[Folder], Node] = without_top_folder,
) -> Record:
    """The `hash` and `lastModified` of the part of the tree that `choose` returns.

    Nix reads a zip file's directory, which has the modes, only if the URL ends in `.zip`.
    """
    record: Record = {}

    def build(pack: PackWriter) -> Node:
        tree = Tree(pack)
        try:
            _read(path, tree, cache, is_named_zip)
        except _DAMAGE as error:
            raise EvalError(f"failed to read archive: {from_host(str(error))}") from None
        record["lastModified"] = tree.last_modified
        return choose(tree.finish())

    record["hash"] = cache.add_tree(build)[0].sri
    return record


def _read(path: str, tree: Tree, cache: Cache, is_named_zip: bool) -> None:
    with open(path, "rb") as file:
        whole = Stream.of(file)
        stream = unwrap(whole)
        start = stream.peek(tarfile.BLOCKSIZE)
        is_zip = start.startswith(_ZIP_MAGIC)
        if is_zip and stream is not whole:
            with cache.scratch() as plain:
                with open(plain, "wb") as copy:
                    copy.writelines(stream.chunks())
                read_zip(plain, tree, with_directory=False)
        elif is_zip or (is_named_zip and b"ustar" not in start and zipfile.is_zipfile(path)):
            read_zip(path, tree, with_directory=is_named_zip)
        elif start:
            read_tar(stream, tree)
