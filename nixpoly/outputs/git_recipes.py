"""How nixpkgs' `fetchgit` makes an output of a repository."""

from __future__ import annotations

import re

from nixpoly.fetch.git.checkout import Checkout
from nixpoly.fetch.inputs import REV, checked, to_url
from nixpoly.files.trees import File, descend, place
from nixpoly.outputs.known_scripts import FETCHGIT, PREFETCH_GIT
from nixpoly.outputs.standard_builds import doubt_about, kind_of, source_text
from nixpoly.outputs.url_recipes import OF_ANY_FETCHER
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.text import from_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.fetch.downloads import Downloads
    from nixpoly.fetch.inputs import Input
    from nixpoly.files.trees import Folder, Node
    from nixpoly.outputs.attributes import Attributes
    from nixpoly.store.store import Store

_USED = (
    *OF_ANY_FETCHER,
    *("fetcher", "fetchSubmodules", "fetchLFS", "deepClone", "branchName", "rootDir"),
    *("sparseCheckout", "sparseCheckoutText", "nonConeMode", "GIT_SSL_CAINFO"),
)
_TOOLS = r"(git|git-minimal|git-lfs|nss-cacert)-[0-9.]+"
_PLAIN_PATH = re.compile(r"[-\w.+@][-\w.+@/]*", re.ASCII)
_SUBMODULE_PATH = re.compile(r"^\s*path\s*=\s*(.*\S)", re.MULTILINE)
_SKIPPED = re.compile(rb"update\s*=\s*none")
_CONVERSION = re.compile(rb"eol=crlf|\sident\b|working-tree-encoding=")


class GitRecipe:
    def __init__(self, attributes: Attributes, store: Store, downloads: Downloads) -> None:
        self._attributes = attributes
        self._downloads = downloads
        self.urls = [attributes.text("url")]
        self.hashed_urls: list[str] = []
        self._sparse = attributes.words("sparseCheckout")
        self.doubt = doubt_about(attributes, store, FETCHGIT, _USED, _TOOLS)
        if kind_of(source_text(store, attributes.text("fetcher"))) != PREFETCH_GIT:
            self.doubt = "its builder"
        elif attributes.flag("nonConeMode") and self._sparse != attributes.words("rootDir"):
            self.doubt = "its attribute 'nonConeMode'"
        elif not all(map(_PLAIN_PATH.fullmatch, self._sparse)):
            self.doubt = "its attribute 'sparseCheckout'"

    def _input(self, url: str) -> Input:
        flag = self._attributes.flag
        options = {"submodules": flag("fetchSubmodules"), "lfs": flag("fetchLFS"), "shallow": True}
        return checked({"type": "git", "url": url, **options})

    def check(self, url: str) -> None:
        source = self._input(url)
        self._downloads.policy.check_reference(str(to_url(source)))
        Checkout(source, self._downloads)

    def results(self, url: str) -> Iterator[Node]:
        source, rev = self._input(url), self._attributes.text("rev")
        if REV.fullmatch(rev):
            source["rev"] = rev
        elif re.fullmatch("[0-9a-f]+", rev):
            source.update(shallow=False, allRefs=True)
            source["rev"] = Checkout(source, self._downloads).expand(rev)
        else:
            source["ref"] = rev if rev == "HEAD" or rev.startswith("refs/") else f"refs/tags/{rev}"
            source.update(Checkout(checked(source), self._downloads).pin_now())
        tree = Checkout(checked(source), self._downloads).fetch()
        assert isinstance(tree, dict)
        if root := self._attributes.text("rootDir"):
            inner = descend(tree, root.strip("/"))
            if inner is None:
                raise EvalError(f"the repository '{url}' has no folder '{root}'")
            yield inner
        else:
            yield self._sparse_checkout(tree) if self._sparse else tree
        if self.doubt is None and _has_file_with(tree, ".gitattributes", _CONVERSION):
            self.doubt = "a '.gitattributes' that may convert files as they are checked out"
        if (
            self.doubt is None
            and source["submodules"]
            and _has_file_with(tree, ".gitmodules", _SKIPPED)
        ):
            self.doubt = "a submodule with 'update = none', which only newer releases fetch"

    def _is_wanted(self, path: str, node: Node) -> bool:
        """In Git's cone mode, the files in the folders above a sparse path come with it."""
        above = path if isinstance(node, dict) else path.rpartition("/")[0]
        takes_above = isinstance(node, dict) or not self._attributes.flag("nonConeMode")
        return any(
            f"{path}/".startswith(f"{named}/")
            or (takes_above and (not above or named.startswith(f"{above}/")))
            for named in [each.strip("/") for each in self._sparse]
        )

    def _sparse_checkout(self, tree: Folder) -> Folder:
        """Git checks the submodules out wherever they lie."""
        part, listing = self._sparse_part(tree), tree.get(".gitmodules")
        if isinstance(listing, File) and self._attributes.flag("fetchSubmodules"):
            for path in _SUBMODULE_PATH.findall(from_bytes(b"".join(listing.chunks()))):
                if descend(part, path) is None and (node := descend(tree, path)) is not None:
                    place(part, path, node)
        return part

    def _sparse_part(self, folder: Folder, prefix: str = "") -> Folder:
        part: Folder = {}
        for name, node in folder.items():
            if not self._is_wanted(prefix + name, node):
                continue
            kept = self._sparse_part(node, f"{prefix}{name}/") if isinstance(node, dict) else node
            if kept or node == {}:  # An empty folder in a commit stands for a submodule.
                part[name] = kept
        return part


def _has_file_with(folder: Folder, name: str, pattern: re.Pattern[bytes]) -> bool:
    file = folder.get(name)
    if isinstance(file, File) and pattern.search(b"".join(file.chunks())):
        return True
    inner = [node for node in folder.values() if isinstance(node, dict)]
    return any(_has_file_with(each, name, pattern) for each in inner)
