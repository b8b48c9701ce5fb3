"""Fetches an input of any type, checks it against its pins, and mounts it in the store."""

from __future__ import annotations

import time
from contextlib import contextmanager

from nixpoly.fetch import inputs
from nixpoly.fetch.downloads import Downloads
from nixpoly.fetch.requests import Request
from nixpoly.fetch.sizes import LAST_SECOND
from nixpoly.fetch.urls import parse_url, without_password
from nixpoly.files import disk
from nixpoly.files.filesystem import join, split_store_path
from nixpoly.files.trees import Link, fetched_file
from nixpoly.runtime.errors import EvalError, NixError, within
from nixpoly.runtime.evaluation.state import current_state, note_failed_fetch, unmarked
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_host
from nixpoly.runtime.values import (
    AttrSet,
    Lazy,
    Value,
    canonical,
    delay,
    force,
    make_set,
    store_string,
)
from nixpoly.store.nar import nar_hash
from nixpoly.store.paths import fixed_path
from nixpoly.system.platform.native import path_from_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import TypeAlias

    from nixpoly.fetch.git.checkout import Checkout
    from nixpoly.fetch.inputs import Input
    from nixpoly.files.policy import Policy
    from nixpoly.files.trees import Node
    from nixpoly.store.hashes import Hash
    from nixpoly.store.store import Store

    # A tree's hash if it is known, the tree, and the locked input.
    Obtained: TypeAlias = tuple[Hash | None, Node, Input]


class PinMismatchError(EvalError):
    """A tree does not have the hash that its input pins."""


class Fetched:
    """A tree in the store, and the input that would give it again."""

    def __init__(self, path: str, locked: Input) -> None:
        self.path = path
        self.locked = locked
        self.is_watched = False  # Then an edit replaces `locked` and `checkout`.
        self.checkout: Checkout | None = None  # Of a Git input that no lock file has described.

    def complete(self) -> Input:
        """`locked` with what takes long to learn of a commit, and only a lock file needs."""
        if self.checkout is None:
            return self.locked
        with reporting_failures():
            return {**self.locked, **self.checkout.late_attributes()}

    def source_info(self, *, with_revision: bool = True) -> AttrSet:
        """What Nix code learns of it."""
        attrs = self.attributes(with_revision)
        if self.is_watched:
            current_state().marks.depend_on(self)  # This stands for the names of the attributes.
            attrs.update({name: delay(self._latest, name) for name in attrs if name != "outPath"})
        return make_set(attrs)

    def _latest(self, name: str) -> Value:
        current_state().marks.depend_on((self, name))
        return force(self.attributes(True).get(name))

    def attributes(self, with_revision: bool) -> dict[str, Lazy]:
        locked = self.locked
        attrs: dict[str, Lazy] = {"outPath": store_string(self.path)}
        shown = ["narHash", "dirtyRev", "dirtyShortRev", "lastModified"]
        if with_revision:
            shown += ["rev", "revCount"]
            if "rev" in locked:
                attrs["shortRev"] = locked["rev"][:7]
            if self.checkout is not None and self.checkout.counts_revisions:
                attrs["revCount"] = delay(_count_revisions, self.checkout)
        attrs.update({name: locked[name] for name in shown if name in locked})
        if locked["type"] == "git":
            attrs["submodules"] = locked.get("submodules", False)
        if "lastModified" in locked:
            moment = time.gmtime(min(locked["lastModified"], LAST_SECOND))
            attrs["lastModifiedDate"] = time.strftime("%Y%m%d%H%M%S", moment)
        return attrs


@contextmanager
def reporting_failures() -> Iterator[None]:
    """The cache is the one place that is written to, and the disk may be full or forbidden."""
    try:
        yield
    except OSError as error:
        place = path_from_native(error.filename) if isinstance(error.filename, str) else "downloads"
        raise disk.failure("using the download cache at", place, error) from None


def _count_revisions(checkout: Checkout) -> int:
    with reporting_failures():
        return checkout.count_revisions()


class Fetcher:
    pins_suffice = False  # If true, a locked input that is at hand needs no permission.

    def __init__(self, policy: Policy, store: Store) -> None:
        self.policy = policy
        self.store = store
        self.downloads = Downloads(policy, store.files)
        self._fetched: dict[object, Fetched] = {}  # One evaluator sees one version of an input.

    def file(self, url: str, name: str, pinned: Hash | None) -> str:
        """The store path of a file, as `fetchurl` gives it."""
        request = Request(url, pinned)
        self.downloads.check(request)
        with reporting_failures():
            if pinned is not None:
                if self.store.has(path := fixed_path(name, "flat", pinned)):
                    return path
                if (cached := self.downloads.cache.file(pinned)) is not None:
                    return self.store.mount(path, cached)
            elif (known := self._fetched.get((url, name))) is not None:
                return known.path
            content, file = unmarked(lambda: self.downloads.file(request))
        if pinned is not None and content != pinned:
            raise EvalError(
                f"hash mismatch in file downloaded from '{url}':\n"
                f"  specified: sha256:{pinned.nix32}\n  got:       sha256:{content.nix32}"
            )
        self._fetched[url, name] = Fetched(self.store.add_flat(name, file, content), {})
        return self._fetched[url, name].path

    def tree(self, attrs: Input, *, final: bool = False) -> Fetched:
        """A `final` input, such as a lock file has, already holds all that is to be known of it."""
        key = (final, *sorted(attrs.items()))
        if key not in self._fetched:
            try:
                with reporting_failures():
                    self._fetched[key] = self._fetch_for_evaluator(attrs, final)
            except NixError as error:
                error._is_of_fetch = True
                note_failed_fetch()  # Some callers go on without the input.
                raise within(error, f"while fetching the input '{inputs.to_url(attrs)}'") from None
        return self._fetched[key]

    def _fetch_for_evaluator(self, attrs: Input, final: bool) -> Fetched:
        follow = current_state().hooks.follow_tree
        if follow is None:
            return self._fetch(attrs, final)
        fetched: Fetched = follow(attrs, self.policy.frozen(lambda: self._fetch(attrs, final)))
        return fetched

    def forget(self, fetched: Fetched) -> None:
        """Fetch an input afresh the next time, since the host has changed it."""
        self._fetched = {key: each for key, each in self._fetched.items() if each is not fetched}

    def forget_all(self) -> None:
        self._fetched = {}

    def tree_for_host(self, attrs: Input) -> None:
        """Fetch a local input that the host itself has named, even if the sandbox forbids it.

        `tree` then finds it in the store. Nix code gains that copy, and no access to the disk.
        """
        url = parse_url(attrs["url"]) if attrs["type"] == "git" else None
        if attrs["type"] == "path":
            self.policy.while_allowing(attrs["path"], [], lambda: self.tree(attrs))
        elif url is not None and url.scheme == "file":
            self.policy.while_allowing(url.path, [attrs["url"]], lambda: self.tree(attrs))

    def _fetch(self, attrs: Input, final: bool) -> Fetched:
        name = attrs.get("name", "source")
        pinned = inputs.pinned_hash(attrs)
        if final and pinned is not None and self.pins_suffice:
            path = fixed_path(name, "nar", pinned)
            if disk.kind(path) == disk.DIRECTORY:  # A link in the store must open nothing.
                self.policy.allow_path(path)
            if (kept := self._kept(attrs, name, pinned)) is not None:
                return kept
        obtain, checkout = self._prepare(attrs)
        if final and pinned is not None and (kept := self._kept(attrs, name, pinned)) is not None:
            return kept
        nar, tree, locked = obtain()
        nar = nar or nar_hash(tree)
        if pinned is not None and nar != pinned:
            raise PinMismatchError(
                f"NAR hash mismatch in input '{inputs.to_url(attrs)}', "
                f"expected '{pinned.sri}' but got '{nar.sri}'"
            )
        if "rev" in attrs and locked.get("rev") != attrs["rev"]:
            raise EvalError(
                f"'rev' attribute mismatch in input '{inputs.to_url(locked)}', "
                f"expected {attrs['rev']}"
            )
        path = self.store.mount(fixed_path(name, "nar", nar), tree)
        fetched = Fetched(path, {**(attrs if final else locked), "narHash": nar.sri})
        self._note_place(path, locked, checkout.work_tree if checkout else None)
        if not final:
            fetched.checkout = checkout
        return fetched

    def _kept(self, attrs: Input, name: str, pinned: Hash) -> Fetched | None:
        """Return a pinned input from the store or the download cache."""
        if self.store.has(path := fixed_path(name, "nar", pinned)):
            return Fetched(path, attrs)
        if (cached := self.downloads.cache.tree(pinned)) is None:
            return None
        self._note_place(path, attrs)
        return Fetched(self.store.mount(path, cached), attrs)

    def _note_place(self, path: str, attrs: Input, work_tree: str | None = None) -> None:
        """Have messages name a tree's files by where they came from: best by a local folder."""
        files = self.store.files
        if attrs["type"] == "path" and attrs["path"].startswith("/"):
            files.places[path] = files.shown(canonical(attrs["path"])).rstrip("/")
        elif work_tree is not None:
            files.places[path] = work_tree
            files.work_trees.add(path)
        elif path not in files.places:
            url = inputs.to_url(attrs)
            url.query.pop("narHash", None)
            files.places[path] = from_host("«{}»").format(without_password(str(url)))

    def _prepare(self, attrs: Input) -> tuple[Callable[[], Obtained], Checkout | None]:
        """Ask the policy. Returns how to get the tree, and for Git what else is known of it."""
        kind = attrs["type"]
        if kind == "git":
            from nixpoly.fetch.git.checkout import Checkout

            checkout = Checkout(attrs, self.downloads)

            def check_out() -> Obtained:
                tree = checkout.fetch()
                return checkout.nar, tree, checkout.locked

            return check_out, checkout
        if kind in inputs.FORGES:
            from nixpoly.fetch.forges import Forge

            forge = Forge(attrs, self.downloads)
            forge.check()
            return forge.fetch, None
        if kind in ("file", "tarball"):
            self.downloads.check(Request(attrs["url"]))
            return lambda: self._file(attrs) if kind == "file" else self._tarball(attrs), None
        if kind == "path":
            return lambda: self._path(attrs), None
        if kind == "indirect":
            raise EvalError(f"cannot find flake '{inputs.to_url(attrs)}' in the flake registries")
        raise EvalError(f"input type '{kind}' is not supported")

    def _file(self, attrs: Input) -> Obtained:
        cache = self.downloads.cache
        if (pinned := inputs.pinned_hash(attrs)) and (tree := cache.tree(pinned)) is not None:
            return pinned, tree, attrs
        _, file = self.downloads.file(Request(attrs["url"]))
        nar, tree = cache.add_tree(lambda pack: pack.add(file.chunks()))
        return nar, tree, attrs

    def _tarball(self, attrs: Input) -> Obtained:
        nar, tree, record = self.downloads.archive(Request(attrs["url"], inputs.pinned_hash(attrs)))
        locked = dict(attrs)
        if immutable := record.get("immutableUrl"):
            linked = inputs.from_url(parse_url(immutable))
            if linked["type"] != "tarball":
                raise EvalError(
                    "tarball 'Link' headers that redirect to non-tarball URLs are not supported"
                )
            locked = linked
        if record["lastModified"]:
            locked.setdefault("lastModified", record["lastModified"])
        return nar, tree, locked

    def _path(self, attrs: Input) -> Obtained:
        if inputs.is_relative(attrs):
            raise EvalError(
                f"cannot fetch input '{inputs.to_url(attrs)}' because it uses a relative path"
            )
        files = self.store.files
        path = canonical(attrs["path"])
        if self.store.added(split_store_path(path)[0]) is not None or files.is_off_disk(path):
            return None, files.snapshot(files.resolve(path)), {"lastModified": 0, **attrs}
        times: list[int] = []
        tree = _scan(self.policy.local_source(path), times)
        return None, tree, {"lastModified": max(0, max(times)), **attrs}


def _scan(path: str, times: list[int]) -> Node:
    """A tree on disk, which even pure evaluation may fetch. Notes when each entry was changed."""
    if alarms:
        poll()
    info = disk.status(path)
    if info is None:
        raise EvalError(f"path '{path}' does not exist")
    times.append(disk.modified(path, info))
    kind = disk.kind_of(info)
    if kind == disk.DIRECTORY:
        return {name: _scan(join(path, name), times) for name in disk.names(path)}
    if kind == disk.UNKNOWN:
        raise EvalError(f"file '{path}' has an unsupported type")
    return Link(disk.read_link(path)) if kind == disk.SYMLINK else fetched_file(path, info)
