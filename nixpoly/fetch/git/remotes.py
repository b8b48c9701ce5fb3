"""Finds a Git repository's objects: where a local one lies, or in the cache's copy of a remote one.

The policy has seen the URL by now. What remains is to keep Git from going anywhere else.
"""

from __future__ import annotations

import os
import time
from contextlib import contextmanager, suppress

from nixpoly.fetch.downloads import Downloads, offline_error
from nixpoly.fetch.git.program import Git, GitError
from nixpoly.fetch.pruning import mark_used
from nixpoly.fetch.sizes import check_download_size
from nixpoly.fetch.urls import Url, without_password
from nixpoly.files import disk
from nixpoly.files.policy import disk_link, follow_links
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.state import observe_path
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_bytes
from nixpoly.store.hashes import hash_text
from nixpoly.system.platform.file_locks import try_lock
from nixpoly.system.platform.native import path_from_native, typed_path
from nixpoly.system.process.status_line import Progress

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.files.policy import Policy

_TRANSPORTS = ("http", "https", "ssh", "git", "ftp", "ftps")
_MAX_POINTER_BYTES = 1 << 16


def find_commit(git: Git, name: str) -> str | None:
    return git.line("rev-parse", "--verify", "--quiet", "--end-of-options", name + "^{commit}")


def open_local(path: str, downloads: Downloads) -> Git:
    """A working tree, or a bare repository. `path` has no symbolic links."""
    if disk.kind(f"{path}/.git"):
        git = Git(downloads.cache, f"{path}/.git", path)
    elif disk.kind(f"{path}/HEAD"):
        git = Git(downloads.cache, path)
    else:
        raise EvalError(f"'{path}' is not a Git repository")
    git.is_observed = True
    for name in ("HEAD", "index", "logs/HEAD"):  # A commit or a checkout changes one of these.
        observe_path(f"{git.folder}/{name}")
    if downloads.policy.guards_uris:
        _confine(git.folder, downloads.policy, set())
        git.config["core.attributesFile"] = os.devnull  # The repository could name any file.
    return git


def _pointers(path: str) -> list[str]:
    if disk.kind(path) != disk.REGULAR:
        return []
    text = from_bytes(b"".join(disk.read(path, _MAX_POINTER_BYTES + 1)))
    if len(text) > _MAX_POINTER_BYTES or text.startswith('"') or '\n"' in text:
        raise EvalError(f"cannot tell where '{path}' leads")
    return [line.rstrip("\r") for line in text.split("\n") if line and line[0] != "#"]


def _confine(path: str, policy: Policy, seen: set[str]) -> None:
    """Refuse a repository that borrows its objects from a place that the policy forbids."""
    path = policy.local_source(path)
    if path in seen:
        return
    seen.add(path)
    if disk.kind(path) != disk.DIRECTORY:
        for line in _pointers(path):
            if line.startswith("gitdir: "):
                _confine(_beside(path.rpartition("/")[0], line[8:]), policy, seen)
        return
    for name in ("commondir", "info/alternates"):
        for line in _pointers(policy.local_source(f"{path}/{name}")):
            _confine(_beside(path, line), policy, seen)
    for name in disk.names(path):
        if alarms:
            poll()
        child = f"{path}/{name}"
        if name != "hooks" and disk.kind(child) in (disk.DIRECTORY, disk.SYMLINK):
            _confine(child, policy, seen)


def _beside(folder: str, pointer: str) -> str:
    # Git lets the system resolve this, for which `..` comes after the links before it.
    pointer = typed_path(pointer)
    return follow_links(pointer if pointer.startswith("/") else f"{folder}/{pointer}", disk_link)


class Mirror:
    """The cache's bare copy of what has been fetched from one URL."""

    def __init__(self, url: Url, shallow: bool, downloads: Downloads) -> None:
        if url.scheme not in _TRANSPORTS:
            raise EvalError(f"the Git URL scheme '{url.scheme}' is not supported")
        if any(part.startswith(("-", "%")) for part in (url.authority or "-").split("@")):
            raise EvalError(f"'{url}' is not a valid Git URL")
        self._url = str(url)
        self._shown = without_password(self._url)
        self._shallow = shallow
        self._downloads = downloads
        self._path = downloads.cache.keyed_path("git", (self._url, shallow))
        mark_used(self._path)
        self.git = Git(downloads.cache, path_from_native(self._path))
        self._fetching = Git(downloads.cache, self.git.folder)
        # The user's `insteadOf` may lead to another transport.
        self._fetching.environment["GIT_ALLOW_PROTOCOL"] = ":".join([*_TRANSPORTS, "file"])
        self._fetching.config["fetch.unpackLimit"] = "1"  # Keeps packs, where `_size` looks.
        if stall := downloads.settings.stalled_download_timeout:
            self._fetching.config["http.lowSpeedLimit"] = "1"
            self._fetching.config["http.lowSpeedTime"] = str(max(1, int(stall)))
        if downloads.policy.guards_uris:
            # Git would not ask the policy about a redirect, or about a server's alternates.
            self._fetching.config["http.followRedirects"] = "false"
            self._fetching.environment["GIT_TERMINAL_PROMPT"] = "0"

    def tip(self, ref: str | None, all_refs: bool) -> tuple[str, str]:
        """The commit that a ref is at, and that ref: if none is given, the one that HEAD names."""
        downloads = self._downloads
        key = ("git-ref", self._url, ref or "", all_refs)
        old = downloads.cache.record(key)
        if old is not None and (downloads.is_offline or downloads.is_current(old)):
            return downloads.observed(key, old)["rev"], old["ref"]
        try:
            with self._turn():
                ref = ref or self._ask_default_ref()
                rev = self._fetch_ref(ref, all_refs)
        except GitError as error:
            if old is None:
                raise
            warn(
                f"could not update local clone of Git repository '{self._shown}'; "
                f"continuing with the most recent version\n{error._text}"
            )
            return downloads.observed(key, old)["rev"], old["ref"]
        downloads.observed(key, downloads.cache.note(key, {"rev": rev, "ref": ref}))
        return rev, ref

    def current_tip(self, ref: str) -> str:
        with self._turn():
            return self._fetch_ref(ref, False)

    def default_ref(self) -> str:
        """The ref that HEAD names, without fetching it."""
        downloads = self._downloads
        key = ("git-head", self._url)
        record = downloads.cache.record(key)
        if record is None or not (downloads.is_offline or downloads.is_current(record)):
            with self._turn():
                record = downloads.cache.note(key, {"ref": self._ask_default_ref()})
        return str(downloads.observed(key, record)["ref"])

    def _ask_default_ref(self) -> str:
        listing = self._fetching.text("ls-remote", "--symref", "--", self._url, "HEAD")
        for line in listing.split("\n"):
            target, _, name = line.partition("\t")
            if name == "HEAD":
                return target[5:] if target.startswith("ref: refs/") else "HEAD"
        warn(f"could not read HEAD ref from repo at '{self._shown}', using 'master'")
        return "master"

    def obtain(self, rev: str, ref: str | None, all_refs: bool) -> None:
        """Make sure of a commit. Not every server hands one out by its hash."""
        kept = f"refs/commits/{rev}"  # Only a ref proves that all of a commit has arrived.
        if os.path.isdir(self._path) and self.git.line("for-each-ref", "--contains", rev):
            return
        with self._turn():
            try:
                self._fetch(f"{rev}:{kept}", self._shallow)
            except GitError:
                self._fetch("+refs/*:refs/all/*" if all_refs else self._refspec(ref), False)
            if find_commit(self.git, rev) is None:
                raise missing_revision(rev, ref, self._shown)
            self.git.text("update-ref", kept, rev)

    def _refspec(self, ref: str | None, all_refs: bool = False) -> str:
        """A short name is a branch's. With `all_refs`, Git looks for it among the tags first."""
        name = ref or "HEAD"
        if not (all_refs or name == "HEAD" or name.startswith("refs/")):
            name = f"refs/heads/{name}"
        return f"+{name}:refs/named/{hash_text('sha256', name).nix32}"

    def _fetch_ref(self, ref: str, all_refs: bool) -> str:
        refspec = self._refspec(ref, all_refs)
        self._fetch(refspec, self._shallow)
        rev = find_commit(self.git, refspec.partition(":")[2])
        if rev is None:
            raise EvalError(f"'{ref}' of Git repository '{self._shown}' is not a commit")
        return rev

    def _fetch(self, refspec: str, shallow: bool) -> None:
        options = ["--quiet", "--no-tags", "--no-recurse-submodules", *["--depth=1"] * shallow]
        arguments = ("fetch", *options, "--", self._url, refspec)
        before = self._size()
        with Progress(f"fetching {self._shown}") as progress:

            def watch() -> None:
                size = self._size() - before
                check_download_size(size, self._url)
                progress.update(max(size, 0))

            with self._fetching.output(arguments, watch=watch):
                watch()
        self._downloads.cache.make_room(self._size() - before)

    def _size(self) -> int:
        size = 0
        folder = os.path.join(self._path, "objects", "pack")
        with suppress(FileNotFoundError):  # Git renames files meanwhile.
            for name in os.listdir(folder):
                size += os.path.getsize(os.path.join(folder, name))
        return size

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Be the only one to fetch into this copy, and make it if need be."""
        if self._downloads.is_offline:
            raise offline_error(self._url)
        with open(self._path + ".lock", "ab") as lock:
            if _lock(lock.fileno()):
                self._remove_stale_locks()
            if not os.path.isdir(self._path):
                with self._downloads.cache.scratch() as partial:
                    fresh = Git(self._downloads.cache, path_from_native(partial))
                    fresh.text("init", "--quiet", "--bare", "--template=", "--object-format=sha1")
                    os.rename(partial, self._path)
            yield

    def _remove_stale_locks(self) -> None:
        for folder, _, names in os.walk(self._path):
            for name in names:
                if name.endswith(".lock"):
                    os.remove(os.path.join(folder, name))


def _lock(descriptor: int) -> bool:
    """Wait for a file's lock. False where the system has no such thing."""
    while (is_taken := try_lock(descriptor)) is False:
        if alarms:
            poll()
        time.sleep(0.05)
    return bool(is_taken)


def missing_revision(rev: str, ref: str | None, place: str) -> EvalError:
    return EvalError(
        f"Cannot find Git revision '{rev}' in ref '{ref or 'HEAD'}' of repository '{place}'! "
        "Please make sure that the rev exists on the ref you've specified "
        "or add allRefs = true; to fetchGit."
    )
