"""Gets single store objects from the binary caches that the setting `substituters` names.

As in Nix, an object is taken if a trusted key has signed it, if its content gives it its path, or
if its cache is marked `?trusted=true`. That is decided before its archive is downloaded.

The cache with the lowest priority is asked first. One that does not answer within five seconds gets
a warning, and that evaluator does not ask it again.
"""

from __future__ import annotations

from nixpoly.fetch.binary_caches import (
    BinaryCache,
    StoreObject,
    content_address,
    has_signature,
    parse_info,
)
from nixpoly.fetch.downloads import Downloads, offline_error
from nixpoly.fetch.requests import Request
from nixpoly.fetch.urls import decode_query, parse_url, without_password
from nixpoly.files import disk
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import AccessError, EvalError, NixError
from nixpoly.runtime.evaluation.state import note_failed_fetch
from nixpoly.store.hashes import parse_hash
from nixpoly.store.paths import hash_part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from nixpoly.store.store import Store

    Result = TypeVar("Result")

_DEFAULT_PRIORITY = 50
_ABSENT = (403, 404, 410)  # S3 hides a missing file behind the first.


class Substituters:
    """Each method adds to `failures` why a cache did not serve."""

    def __init__(self, downloads: Downloads, store: Store) -> None:
        self._downloads = downloads
        self._store = store
        self._caches: dict[str, _Substituter] = {}

    def fetch(self, path: str, failures: list[NixError]) -> StoreObject | None:
        for cache in self._all():
            if (found := cache.fetched_before(path)) is not None:
                return found
        return self._first(lambda cache: cache.fetch(path), failures)

    def has(self, path: str) -> bool:
        return self._first(lambda cache: cache.trusted_info(path), []) is not None

    def _all(self) -> list[_Substituter]:
        settings = self._downloads.settings  # A flake may add to them at any time.
        urls = dict.fromkeys(settings.substituters if settings.substitute else ())
        for url in urls.keys() - self._caches.keys():
            self._caches[url] = _Substituter(url, self._downloads, self._store)
        return [self._caches[url] for url in urls]

    def _first(
        self, ask: Callable[[_Substituter], Result], failures: list[NixError]
    ) -> Result | None:
        caches = self._all()
        if not caches:
            failures.append(EvalError("No binary cache is in use."))
        for cache in sorted(caches, key=_Substituter.priority) if len(caches) > 1 else caches:
            try:
                return ask(cache)
            except (EvalError, AccessError) as error:
                failures.append(EvalError(f"The binary cache '{cache.name}': {error._text}"))
        return None


class _Substituter:
    def __init__(self, url: str, downloads: Downloads, store: Store) -> None:
        bare, _, query = url.partition("?")
        self._url = bare.rstrip("/")
        self._options = decode_query(query)
        self._downloads = downloads
        self._store = store
        self._outage: EvalError | None = None
        self._priority: int | None = None
        self.name = without_password(self._url)

    def priority(self) -> int:
        """The cache with the lowest is asked first."""
        if self._priority is None:
            text = self._options.get("priority")
            try:
                about = "" if text else self._document("nix-cache-info") or ""
            except (EvalError, AccessError):
                about = ""
            text = text or f"\n{about}".partition("\nPriority: ")[2].partition("\n")[0]
            self._priority = int(text[:9]) if text.isdecimal() else _DEFAULT_PRIORITY
        return self._priority

    def _check(self, url: str) -> None:
        if not url.startswith(("http://", "https://", "file://")):
            raise EvalError("nixpoly reads only 'http', 'https' and 'file' caches")
        self._downloads.policy.check_reference(url)
        self._downloads.check(Request(url))

    def _document(self, name: str) -> str | None:
        """Return a file of the cache as it is now, or None if there is no such file."""
        request, downloads = Request(f"{self._url}/{name}"), self._downloads
        self._check(request.url)
        if request.url.startswith("file:"):
            exists = disk.kind(downloads.policy.local_source(parse_url(request.url).path))
            return downloads.text(request) if exists else None
        if downloads.is_offline:
            raise offline_error(request.url)
        if self._outage is not None:
            raise self._outage
        from nixpoly.fetch.http.download import DownloadError

        request.is_optional = True
        try:
            return downloads.ask(request)
        except DownloadError as error:
            if error.status in _ABSENT:
                return None
            note_failed_fetch()  # Its warning will not hold for ever.
            reason = error._text.partition("\n")[0]
            warn(f"the binary cache '{self.name}' cannot be reached, and is skipped: {reason}")
            self._outage = EvalError("it cannot be reached")
            raise self._outage from None

    def _is_trusted(self, fields: dict[str, str]) -> bool:
        settings = self._downloads.settings
        return (
            bool(fields.get("CA") and content_address(fields))
            or not settings.require_sigs
            or self._options.get("trusted") in ("1", "true")
            or has_signature(fields, settings.trusted_public_keys)
        )

    def trusted_info(self, path: str) -> dict[str, str]:
        """Return the fields of an object's `.narinfo`, if the cache has it and may be believed."""
        name = f"{hash_part(path)}.narinfo"
        text = self._document(name)
        if text is None:
            raise EvalError("it does not have this path")
        fields = parse_info(text, path, f"{self.name}/{name}")
        if not self._is_trusted(fields):
            raise EvalError("the path is not signed by any of the keys in 'trusted-public-keys'")
        return fields

    def fetch(self, path: str) -> StoreObject:
        fields = self.trusted_info(path)
        cache = BinaryCache(self._url, self._downloads, self._store)
        cache.import_archive(path, fields)
        found = cache.imported_object(path, fields)
        self._downloads.cache.note(("substitute", self._url, path), {"fields": fields})
        return found

    def fetched_before(self, path: str) -> StoreObject | None:
        """Return an object from the download cache, if the sandbox and the keys still allow it."""
        downloads = self._downloads
        try:
            self._check(f"{self._url}/{hash_part(path)}.narinfo")
            record = downloads.cache.record(("substitute", self._url, path))
            if record is None or not self._is_trusted(fields := record["fields"]):
                return None
            if downloads.cache.tree(parse_hash(fields["NarHash"])) is None:
                return None
            return BinaryCache(self._url, downloads, self._store).imported_object(path, fields)
        except (EvalError, AccessError):
            return None
