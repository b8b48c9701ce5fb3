"""Fixed outputs: found in the download cache by their hash, or fetched as their derivation says.

How a derivation fetches may be only a guess from its attributes. The hash decides, so a wrong guess
can fail, but cannot give a wrong result. Another hash is offered only if nothing was guessed.

So with a `postFetch` that changes files, `curlOpts`, `leaveDotGit` and the like, the error names
the reason and offers no hash. Certificates are always checked.
"""

from __future__ import annotations

from nixpoly.fetch.downloads import Downloads
from nixpoly.files.trees import File, map_leaves
from nixpoly.outputs.attributes import Attributes
from nixpoly.outputs.unpacking import UnbuildableError
from nixpoly.outputs.url_recipes import UrlRecipe
from nixpoly.runtime.errors import AccessError, EvalError, NixError
from nixpoly.store.hashes import Hash, hash_chunks, parse_hash
from nixpoly.store.nar import nar_hash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from nixpoly.files.trees import Node
    from nixpoly.store.store import Store

    class Recipe(Protocol):
        """A way to fetch. `doubt` names what might make a real build differ, if anything."""

        urls: list[str]
        hashed_urls: list[str]  # These serve the finished output, under its hash.
        doubt: str | None

        def check(self, url: str) -> None:
            """Ask the policy."""

        def results(self, url: str) -> Iterator[Node]:
            """Yield what the output may be, the likeliest first."""


class HashMismatchError(EvalError):
    _is_of_fetch = True
    _class_in_nix = "Error"


class FixedOutput:
    def __init__(self, attributes: Attributes, store: Store, downloads: Downloads) -> None:
        self._derivation = attributes.derivation
        self._downloads = downloads
        _, how, digest = attributes.fields.outputs["out"]
        self._method, _, algorithm = how.rpartition(":")  # The method is empty for a flat file.
        self.hash = parse_hash(digest, algorithm)
        self._recipe: Recipe
        if attributes.text("url") and attributes.text("rev") and not attributes.words("urls"):
            from nixpoly.outputs.git_recipes import GitRecipe

            self._recipe = GitRecipe(attributes, store, downloads)
        else:
            self._recipe = UrlRecipe(attributes, self.hash, bool(self._method), store, downloads)

    def fetch(self, failures: list[NixError]) -> Node | None:
        """Return the output, or else add to `failures` what went wrong."""
        allowed = self._allowed_urls(failures)
        # A sandbox opens the cache only to code that may fetch this output.
        if (allowed or not self._downloads.policy.guards_uris) and (
            cached := self._cached()
        ) is not None:
            return cached
        if not self._recipe.urls or self._method not in ("", "r"):
            failures.append(
                EvalError("Its hash is fixed, but nixpoly cannot tell how to fetch it.")
            )
            return None
        has_answer = False  # As in a build, no other URL of the same file is asked then.
        for url in allowed:
            if has_answer and not (self._recipe.doubt and url in self._recipe.hashed_urls):
                continue
            try:
                if (node := self._from(url, failures)) is not None:
                    return node
                has_answer = True
            except (EvalError, AccessError) as error:
                failures.append(error)
                has_answer |= isinstance(error, UnbuildableError)
        return None

    def _allowed_urls(self, failures: list[NixError]) -> list[str]:
        allowed, refusals = [], []
        for url in [*self._recipe.urls, *self._recipe.hashed_urls]:
            try:
                self._recipe.check(url)
                allowed.append(url)
            except (EvalError, AccessError) as refusal:
                refusals.append(refusal)
        failures += [] if allowed else refusals[:1]
        return allowed

    def _from(self, url: str, failures: list[NixError]) -> Node | None:
        got = None
        for node in self._recipe.results(url):
            found = self._hash_of(node, self.hash.algorithm)
            self._keep(node, found)  # After a mismatch, the user will ask for this hash next.
            if found == self.hash:
                return node
            got = got or found
        assert got is not None
        doubt = "the mirror" if url in self._recipe.hashed_urls else self._recipe.doubt
        if doubt:  # To show that hash would invite the user to pin the wrong content.
            text = (
                f"What was fetched has another hash. Either the pinned one is wrong, or a real "
                f"build differs because of {doubt}, so only Nix can tell the right one."
            )
            failures.append(EvalError(text))
        else:
            failures.append(
                HashMismatchError(
                    f"hash mismatch in fixed-output derivation '{self._derivation.path}':\n"
                    f"  specified: {self.hash.sri}\n     got:    {got.sri}"
                )
            )
        return None

    def _hash_of(self, node: Node, algorithm: str) -> Hash:
        if self._method:
            return nar_hash(node, algorithm)
        assert isinstance(node, File)
        return hash_chunks(algorithm, node.chunks())

    def _cached(self) -> Node | None:
        cache, own = self._downloads.cache, self.hash
        if own.algorithm != "sha256":
            if (record := cache.record(("output", self._method, own.sri))) is None:
                return None
            own = parse_hash(record["hash"])
        if self._method:
            return cache.tree(own) if self._method == "r" else None
        return cache.file(own)

    def _keep(self, node: Node, found: Hash) -> None:
        """See to it that the cache finds an output by its hash. A flat file is there already."""
        cache = self._downloads.cache
        own = found if found.algorithm == "sha256" else self._hash_of(node, "sha256")
        if self._method and cache.tree(own) is None:
            cache.add_tree(lambda pack: map_leaves(node, pack.copy))
        if own != found:
            cache.note(("output", self._method, found.sri), {"hash": own.sri})
