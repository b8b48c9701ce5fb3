"""How `<nix/fetchurl.nix>` and nixpkgs' `fetchurl` and `fetchzip` make an output of a URL."""

from __future__ import annotations

import re
from copy import copy

from nixpoly.fetch.downloads import Downloads, Request
from nixpoly.outputs.attributes import Attributes
from nixpoly.runtime.errors import EvalError
from nixpoly.store.hashes import Hash, parse_hash
from nixpoly.system.platform.native import path_to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.files.trees import Node, Slice
    from nixpoly.store.store import Store

# In the script of `fetchzip`, the first of these moves the unpacked files into place. If only the
# second follows, the package has added nothing of its own.
_MOVE = re.compile(r'mv "\$unpackDir(/\$fn)?" "\$out"\n')
_PERMISSIONS = re.compile(r'(\s|#.*|chmod (755|-R a-w|-R u=rwX,g=rX,o=rX) "\$out")*+')


class UrlRecipe:
    def __init__(
        self,
        attributes: Attributes,
        wanted: Hash,
        is_tree: bool,
        store: Store,
        downloads: Downloads,
    ) -> None:
        self._attributes = attributes
        self._wanted = wanted
        self._is_tree = is_tree
        self._downloads = downloads
        maker = store.makers.get(attributes.text("mirrorsFile"))
        self._mirrors = attributes if maker is None else Attributes(maker)
        given = attributes.words("urls") or attributes.words("url")
        self.urls = [url for each in given for url in self._mirrored(each)]
        # These serve the finished output of a flat file, under its hash.
        hashed = self._mirrors_of("hashedMirrors", "NIX_HASHED_MIRRORS") if given else []
        name = f"{wanted.algorithm}/{attributes.text('outputHash')}"
        is_real = any(wanted.digest) and not is_tree
        self._hashed = [f"{mirror.rstrip('/')}/{name}" for mirror in hashed if is_real]
        self.urls += self._hashed
        script = attributes.text("postFetch")
        self._move = _MOVE.search(script)
        is_plain = _PERMISSIONS.fullmatch(script, self._move.end() if self._move else 0)
        self.extra = None if is_plain else "its 'postFetch', which needs a builder"

    def _mirrors_of(self, site: str, variable: str) -> list[str]:
        return self._downloads.policy.get_env(variable).split() or self._mirrors.words(site)

    def _mirrored(self, url: str) -> list[str]:
        if not url.startswith("mirror://"):
            return [url]
        site, _, file = url.removeprefix("mirror://").partition("/")
        return [mirror + file for mirror in self._mirrors_of(site, f"NIX_MIRRORS_{site}")]

    def check(self, url: str) -> None:
        self._downloads.policy.check_reference(url)
        self._downloads.check(Request(url))

    def results(self, url: str) -> Iterator[Node]:
        request = Request(url, self._wanted)
        # With other places to try, a mirror that is down is not worth waiting for.
        request.is_one_of_several = url in self._hashed or len(self.urls) > len(self._hashed) + 1
        _, file = self._downloads.file(request)
        if not self._is_tree:
            yield file
        elif self._attributes.fields.builder == "builtin:fetchurl":
            yield (
                self._from_nar(file, url) if self._attributes.flag("unpack") else self._whole(file)
            )
        elif self._move is not None:
            yield self._unpacked(file, keeps_top=not self._move[1])
        else:
            yield self._whole(file)
            for keeps_top in (False, True):  # Other fetchers unpack with scripts of their own.
                try:
                    yield self._unpacked(file, keeps_top)
                except EvalError:
                    return

    def _whole(self, file: Slice) -> Node:
        file = copy(file)
        file.executable = self._attributes.flag("executable")
        return file

    def _unpacked(self, file: Slice, keeps_top: bool) -> Node:
        from nixpoly.fetch.archives.unpack import unpack

        cache = self._downloads.cache
        record = unpack(path_to_native(file.path), cache, is_named_zip=True, keeps_top=keeps_top)
        tree = cache.tree(parse_hash(record["hash"]))
        assert tree is not None
        return tree

    def _from_nar(self, file: Slice, url: str) -> Node:
        from nixpoly.fetch.compression import Stream, decompress
        from nixpoly.store.nar import read_nar

        nar = decompress(Stream(file.chunks()), "xz" if url.endswith(".xz") else "none")
        return self._downloads.cache.add_tree(lambda pack: read_nar(nar.read, pack.add))[1]
