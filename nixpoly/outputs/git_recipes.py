"""How nixpkgs' `fetchgit` makes an output of a repository."""

from __future__ import annotations

import re

from nixpoly.fetch.git.checkout import Checkout
from nixpoly.fetch.inputs import REV, checked, to_url
from nixpoly.files.trees import File, descend, place
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.text import from_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.fetch.downloads import Downloads
    from nixpoly.fetch.inputs import Input
    from nixpoly.files.trees import Folder, Node
    from nixpoly.outputs.attributes import Attributes

_NEED_A_BUILDER = ("leaveDotGit", "postCheckout", "postFetch", "preFetch", "gitConfigFile")
_SUBMODULE_PATH = re.compile(r"^\s*path\s*=\s*(.*\S)", re.MULTILINE)
_CONVERSION = re.compile(rb"eol=crlf|\sident\b|working-tree-encoding=")


class GitRecipe:
    def __init__(self, attributes: Attributes, downloads: Downloads) -> None:
        self._attributes = attributes
        self._downloads = downloads
        self.urls = [attributes.text("url")]
        self._sparse = attributes.words("sparseCheckout")
        unknown = list(filter(attributes.flag, _NEED_A_BUILDER))
        if attributes.flag("nonConeMode") and self._sparse != attributes.words("rootDir"):
            unknown.append("nonConeMode")
        self.extra = f"its '{unknown[0]}', which needs a builder" if unknown else None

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
        tree = Checkout(checked(source), self._downloads).fetch()
        assert isinstance(tree, dict)
        if root := self._attributes.text("rootDir"):
            inner = descend(tree, root.strip("/"))
            if inner is None:
                raise EvalError(f"the repository '{url}' has no folder '{root}'")
            yield inner
        else:
            yield self._sparse_checkout(tree) if self._sparse else tree
        if self.extra is None and _converts_files(tree):
            self.extra = "a '.gitattributes' that may convert files as they are checked out"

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


def _converts_files(folder: Folder) -> bool:
    rules = folder.get(".gitattributes")
    if isinstance(rules, File) and _CONVERSION.search(b"".join(rules.chunks())):
        return True
    return any(_converts_files(node) for node in folder.values() if isinstance(node, dict))
