"""Files and archives by URL, through the cache.

A record of what a URL gave is current for `tarball_ttl`, and for ever if it has the hash that was
asked for. An expired one is still used offline, or when the server fails. Local files are read
afresh each time.

A `file:` URL may name `/dev/null`. Outside a closed or restricted evaluator, it may also name a
pipe that gives up to 64 MiB. As in Nix, a zip file keeps its executable bits and links only if its
URL ends in `.zip`.
"""

from __future__ import annotations

import time

from nixpoly.fetch.cache import Cache
from nixpoly.fetch.requests import Request
from nixpoly.fetch.sizes import check_download_size
from nixpoly.fetch.urls import parse_url, without_password
from nixpoly.files import disk
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError, LimitError
from nixpoly.runtime.evaluation.observations import DOWNLOAD
from nixpoly.runtime.evaluation.state import current_state, note_failed_fetch, observe
from nixpoly.runtime.limits.sizes import MAX_DOCUMENT_BYTES
from nixpoly.runtime.text import from_bytes
from nixpoly.runtime.values import canonical
from nixpoly.store.hashes import Hash, hash_chunks, parse_hash
from nixpoly.system import IS_PYODIDE
from nixpoly.system.caches.checksums import checksum_of
from nixpoly.system.platform.native import path_from_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from nixpoly.fetch.cache import Key, Record
    from nixpoly.fetch.http.download import Download
    from nixpoly.files.filesystem import FileSystem
    from nixpoly.files.policy import Policy
    from nixpoly.files.trees import Node, Slice
    from nixpoly.runtime.settings import Settings

_SHORT_WAIT = 5  # In seconds.


class OfflineError(EvalError):
    """A download is needed, and the network is off."""

    url: str


def offline_error(url: str) -> EvalError:
    reason = "Pyodide has no network" if IS_PYODIDE else "the network is off (remove '--offline')"
    url = without_password(url)
    error = OfflineError(f"cannot fetch '{url}': it is not cached, and {reason}")
    error.url = url
    return error


def _within_limit(chunks: Iterable[bytes], url: str) -> Iterable[bytes]:
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > MAX_DOCUMENT_BYTES:
            raise LimitError(f"the pipe '{url}' gave more than {MAX_DOCUMENT_BYTES} bytes")
        yield chunk


def is_within_ttl(record: Record, ttl: float) -> bool:
    return bool(0 <= time.time() - record["time"] < ttl)


def substance(record: Record) -> bytes:
    """Return a checksum of what a record says, whenever it was noted."""
    return checksum_of(sorted([item for item in record.items() if item[0] != "time"]))


def _impatient(settings: Settings) -> Settings:
    return settings.changed(
        connect_timeout=min(settings.connect_timeout or _SHORT_WAIT, _SHORT_WAIT),
        stalled_download_timeout=min(settings.stalled_download_timeout or _SHORT_WAIT, _SHORT_WAIT),
    )


class Downloads:
    def __init__(self, policy: Policy, files: FileSystem) -> None:
        self.policy = policy
        self.cache = Cache(self.settings.download_cache_size)
        self.is_offline = self.settings.offline or IS_PYODIDE
        self._files = files

    @property
    def settings(self) -> Settings:
        """The evaluator's settings as they are now, since a flake may change them."""
        return current_state().settings

    def is_current(self, record: Record) -> bool:
        return is_within_ttl(record, self.settings.tarball_ttl)

    def observed(self, key: Key, record: Record) -> Record:
        """Note that the evaluation rests on a record that no hash pins, and return that."""
        ttl = None if self.is_offline else self.settings.tarball_ttl
        observe((DOWNLOAD, key, ttl), substance(record))
        return record

    def check(self, request: Request) -> None:
        """Ask the policy, which even what is cached must pass."""
        url = parse_url(request.url)
        if url.scheme != "file":
            self.policy.check_url(request.url, request.also)
        elif not self._files.is_off_disk(canonical(url.path)):
            self.policy.local_source(url.path)

    def file(self, request: Request) -> tuple[Hash, Slice]:
        def keep(partial: str) -> Record:
            return {"hash": self.cache.add_file(partial).sri}

        record = self._fetch("file", request, keep, self.cache.file)
        content = parse_hash(record["hash"])
        file = self.cache.file(content)
        if file is None:
            raise EvalError(f"the download cache lost the file from '{request.url}'")
        return content, file

    def text(self, request: Request) -> str:
        """A document, which is small enough to be held in memory."""
        _, file = self.file(request)
        if file.size > MAX_DOCUMENT_BYTES:
            raise EvalError(f"the document at '{without_password(request.url)}' is too large")
        return from_bytes(b"".join(file.chunks()))

    def archive(self, request: Request) -> tuple[Hash, Node, Record]:
        """The unpacked tree. The record has its `lastModified`, and perhaps an `immutableUrl`."""
        is_named_zip = parse_url(request.url).segments[-1].lower().endswith(".zip")
        record = self._fetch(
            "archive", request, lambda partial: self._unpack(partial, is_named_zip), self.cache.tree
        )
        nar = parse_hash(record["hash"])
        tree = self.cache.tree(nar)
        assert tree is not None  # The cache keeps in memory what it has once read.
        return nar, tree, record

    def ask(self, request: Request, body: bytes | None = None) -> str:
        """The document that a server gives now, for a GET or for a POST of `body`."""
        self.check(request)
        if self.is_offline:
            raise offline_error(request.url)
        with self.cache.scratch() as partial:
            self._start(request, body).save(partial)
            with open(partial, "rb") as file:
                return from_bytes(file.read(MAX_DOCUMENT_BYTES))

    def _unpack(self, partial: str, is_named_zip: bool) -> Record:
        content = hash_chunks("sha256", disk.chunks(path_from_native(partial)))
        key = ("unpacked", content.sri, is_named_zip)
        record = self.cache.record(key)
        if record is None or self.cache.tree(parse_hash(record["hash"])) is None:
            from nixpoly.fetch.archives.unpack import unpack

            record = self.cache.note(key, unpack(partial, self.cache, is_named_zip=is_named_zip))
        return record

    def _fetch(
        self,
        kind: str,
        request: Request,
        keep: Callable[[str], Record],
        find: Callable[[Hash], object],
    ) -> Record:
        self.check(request)
        key = ("curl" if request.is_like_curl else kind, request.url)
        old = self.cache.record(key)
        if old is not None and find(parse_hash(old["hash"])) is None:
            old = None
        if old is not None and request.pinned is not None:
            if old["hash"] == request.pinned.sri:
                return old
            old = None  # The pin was probably changed because the file was.
        if parse_url(request.url).scheme == "file":
            with self.cache.scratch() as partial:
                with open(partial, "wb") as file:
                    file.writelines(self._local_file(kind, request.url))
                return self.cache.note(key, keep(partial))
        if old is not None and (request.immutable or self.is_offline or self.is_current(old)):
            record = old
        elif self.is_offline:
            note_failed_fetch()
            raise offline_error(request.url)
        elif (record := self._download(request, old, keep)) is not old:
            record = self.cache.note(key, record)
        return record if request.immutable or request.pinned else self.observed(key, record)

    def _local_file(self, kind: str, url: str) -> Iterable[bytes]:
        path = parse_url(url).path
        noun = "tarball" if kind == "archive" else "file"
        if not path.startswith("/"):
            raise EvalError(
                f"{noun} '{url}' must use an absolute path. "
                "The 'file' scheme does not support relative paths."
            )
        if self._files.is_off_disk(canonical(path)):
            return self._files.chunks(self._files.resolve(canonical(path)))
        real = self.policy.local_source(path)
        if real == "/dev/null":
            return ()
        # The path of a pipe, such as `/dev/fd/63`, leads to no file that a sandbox could judge.
        if not self.policy.guards_uris and disk.is_pipe(path):
            return _within_limit(disk.piped_chunks(path), url)
        info = disk.status(real)
        if info is None:
            raise EvalError(f"{noun} '{path}' does not exist.", class_in_nix="Error")
        if disk.kind_of(info) != disk.REGULAR:
            raise EvalError(f"{noun} '{path}' is not a regular file.")
        check_download_size(info.st_size, url)
        return disk.read(real)

    def _start(self, request: Request, body: bytes | None = None) -> Download:
        from nixpoly.fetch.http.download import Download

        def check(url: str) -> None:
            self.policy.check_url(url, request.also)

        settings = _impatient(self.settings) if request.is_optional else self.settings
        return Download(request, settings, check, body)

    def _download(
        self, request: Request, old: Record | None, keep: Callable[[str], Record]
    ) -> Record:
        from nixpoly.fetch.http.download import DownloadError

        with self.cache.scratch() as partial:
            try:
                response = self._start(request).save(partial, old["etag"] if old else "")
            except DownloadError as error:
                note_failed_fetch()  # Some callers go on without the download.
                if old is None:
                    raise
                reason = error._text.partition("\n")[0]
                warn(f"{reason}; using cached version")
                return old
            if old is not None and response.unchanged:
                return dict(old)
            return {**keep(partial), "etag": response.etag, "immutableUrl": response.immutable_url}
