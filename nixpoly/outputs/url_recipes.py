"""How `<nix/fetchurl.nix>` and nixpkgs' `fetchurl` and `fetchzip` make an output of a URL."""

from __future__ import annotations

from copy import copy

from nixpoly.fetch.downloads import Downloads
from nixpoly.fetch.requests import Request
from nixpoly.outputs.attributes import Attributes
from nixpoly.outputs.known_scripts import FETCHURL
from nixpoly.outputs.standard_builds import doubt_about
from nixpoly.outputs.unpacking import Unpacking

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from nixpoly.files.trees import Node, Slice
    from nixpoly.store.hashes import Hash
    from nixpoly.store.store import Store

# All fetchers have the first of these. The others only went into the URL, and no script reads them.
OF_ANY_FETCHER = (
    *("hash", "outputHash", "outputHashAlgo", "outputHashMode", "impureEnvVars", "SSL_CERT_FILE"),
    *("url", "owner", "repo", "rev", "revCustom", "tag", "githubBase", "useFetchGit"),
)
_USED = (
    *OF_ANY_FETCHER,
    *("urls", "mirrorsFile", "preferHashedMirrors", "nixpkgsVersion", "executable", "postFetch"),
    *("downloadToTemp", "recursiveHash", "stripRoot", "extension"),
)
_TOOLS = r"(curl|unzip|glibc-locales)-[-0-9.]+(-dev|-bin)?"
_SPECIAL_TO_CURL = "{}[] "


def mirrored_urls(
    attributes: Attributes, store: Store, variable: Callable[[str], str] = lambda _: ""
) -> list[str]:
    """Return a derivation's URLs in order, with those of its mirrors for each `mirror://`."""
    urls = []
    for url in attributes.words("urls") or attributes.words("url"):
        site, _, file = url.removeprefix("mirror://").partition("/")
        if not url.startswith("mirror://"):
            urls.append(url)
        else:
            mirrors = variable(f"NIX_MIRRORS_{site}").split() or _mirrors(attributes, store, site)
            urls += [mirror + file for mirror in mirrors]
    return urls


def _mirrors(attributes: Attributes, store: Store, site: str) -> list[str]:
    maker = store.makers.get(attributes.text("mirrorsFile"))
    return (attributes if maker is None else Attributes(maker)).words(site)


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
        self._is_builtin = attributes.fields.builder == "builtin:fetchurl"
        self._unpacking = Unpacking(attributes, downloads.cache)
        variable = downloads.policy.get_env
        self.urls = mirrored_urls(attributes, store, variable)
        self.hashed_urls: list[str] = []
        if self.urls and any(wanted.digest) and not (is_tree or self._is_builtin):
            sites = variable("NIX_HASHED_MIRRORS").split()
            sites = sites or _mirrors(attributes, store, "hashedMirrors")
            name = f"{wanted.algorithm}/{attributes.text('outputHash')}"
            self.hashed_urls = [f"{site.rstrip('/')}/{name}" for site in sites]
        self.doubt = None if self._is_builtin else self._doubt_about_script(store)

    def _doubt_about_script(self, store: Store) -> str | None:
        attributes, unpacks = self._attributes, self._unpacking.is_known
        if attributes.flag("postFetch") and not (self._is_tree and self._unpacking.is_all):
            return "its 'postFetch', which needs a builder"
        if attributes.flag("downloadToTemp") != unpacks:
            return "its attribute 'downloadToTemp'"
        if attributes.flag("executable") and not self._is_tree:
            return "its attribute 'executable'"
        if any(character in url for url in self.urls for character in _SPECIAL_TO_CURL):
            return "a character in its URL that is special to curl"
        return doubt_about(attributes, store, FETCHURL, _USED, _TOOLS)

    def check(self, url: str) -> None:
        self._downloads.policy.check_reference(url)
        self._downloads.check(Request(url))

    def results(self, url: str) -> Iterator[Node]:
        request = Request(url, self._wanted)
        request.is_optional = url in self.hashed_urls
        request.is_like_curl = not self._is_builtin
        request.uses_netrc = self._is_builtin or self._attributes.flag("netrcPhase")
        _, file = self._downloads.file(request)
        if not self._is_tree:
            yield file
        elif self._is_builtin and self._attributes.flag("unpack"):
            yield self._from_nar(file, url)
        elif self._unpacking.is_known:
            tree, doubt = self._unpacking.tree(file, is_sure=self.doubt is None)
            self.doubt = self.doubt or doubt
            yield tree
        else:
            whole = copy(file)
            whole.executable = self._attributes.flag("executable")
            yield whole
            if self.doubt is not None:  # Other fetchers unpack with scripts of their own.
                yield from self._unpacking.guesses(file)

    def _from_nar(self, file: Slice, url: str) -> Node:
        from nixpoly.fetch.compression import Stream, decompress
        from nixpoly.store.nar import read_nar

        nar = decompress(Stream(file.chunks()), "xz" if url.endswith(".xz") else "none")
        return self._downloads.cache.add_tree(lambda pack: read_nar(nar.read, pack.add))[1]
