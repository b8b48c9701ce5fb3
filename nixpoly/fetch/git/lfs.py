"""Git LFS: the content that a commit's pointer files stand for, by LFS's batch API.

A pointer holds the hash of its content, so no server can change a result.
"""

from __future__ import annotations

import json
import re

from nixpoly.fetch.documents import MALFORMED, parse_document
from nixpoly.fetch.downloads import Downloads
from nixpoly.fetch.requests import Request
from nixpoly.fetch.urls import Url, parse_git_url, without_password
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.text import split_at_last
from nixpoly.store.hashes import Hash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection
    from typing import Any

    from nixpoly.files.trees import Slice

MAX_POINTER_BYTES = 1023
_BATCH = 100
_MEDIA_TYPE = "application/vnd.git-lfs+json"
_VERSION = b"version https://git-lfs.github.com/spec/v1"

Pointer = tuple[str, int]  # A SHA-256 in hexadecimal, and a size.


def parse_pointer(content: bytes) -> Pointer | None:
    digest = re.search(rb"(?m)^oid sha256:([0-9a-f]{64})$", content)
    size = re.search(rb"(?m)^size ([0-9]{1,18})$", content)
    if not (content.startswith(_VERSION) and digest and size):
        return None
    return digest[1].decode(), int(size[1])


def endpoint_of(remote: str) -> str:
    """The LFS server of a repository. One that is reached by SSH is asked over HTTPS."""
    url = parse_git_url(remote)
    if url.scheme not in ("http", "https"):
        host = split_at_last(url.authority or "", "@")[2]
        if not host:
            raise EvalError(
                f"'{remote}' has no Git LFS server; give it an 'origin' or an 'lfs.url'"
            )
        url = Url("https", re.sub(r":[0-9]*$", "", host), url.segments)
    path = str(Url(url.scheme, url.authority, url.segments)).rstrip("/")
    return f"{path.removesuffix('.git')}.git/info/lfs"


class Server:
    """The policy takes an `is_allowed` endpoint for part of a repository that it has allowed."""

    def __init__(self, endpoint: str, downloads: Downloads, is_allowed: bool) -> None:
        self._endpoint = endpoint.rstrip("/")
        self._downloads = downloads
        self._also = [self._endpoint] if is_allowed else []

    def fetch(self, pointers: Collection[Pointer]) -> None:
        """Put their contents into the cache."""
        wanted = sorted(set(pointers))
        for start in range(0, len(wanted), _BATCH):
            batch = wanted[start : start + _BATCH]
            try:
                answers = {each["oid"]: each for each in self._ask(batch)}
                requests = [self._request(digest, answers[digest]) for digest, _ in batch]
            except MALFORMED:
                place = without_password(self._endpoint)
                raise EvalError(f"unexpected response from the Git LFS server '{place}'") from None
            for request in requests:
                content, _ = self._downloads.file(request)
                if request.pinned is not None and content != request.pinned:
                    raise EvalError(
                        f"hash mismatch while fetching {without_password(request.url)}: "
                        f"expected sha256:{request.pinned.base16} but got sha256:{content.base16}"
                    )

    def _ask(self, batch: list[Pointer]) -> Any:
        objects = [{"oid": digest, "size": size} for digest, size in batch]
        body = json.dumps({"operation": "download", "objects": objects}).encode()
        url = f"{self._endpoint}/objects/batch"
        headers = {"Accept": _MEDIA_TYPE, "Content-Type": _MEDIA_TYPE}
        answer = self._downloads.ask(Request(url, secrets=headers, also=self._also), body)
        return parse_document(answer, without_password(url))["objects"]

    def _request(self, digest: str, answer: Any) -> Request:
        if "error" in answer:
            raise EvalError(f"the Git LFS server lacks {digest}: {answer['error']['message']}")
        action = answer["actions"]["download"]
        if not action["href"].startswith(("http://", "https://")):
            raise EvalError(f"the Git LFS server leads to '{action['href']}', which is no web URL")
        headers = {name: str(value) for name, value in (action.get("header") or {}).items()}
        return Request(action["href"], _hash(digest), secrets=headers, also=self._also)


def cached(pointer: Pointer, downloads: Downloads) -> Slice | None:
    file = downloads.cache.file(_hash(pointer[0]))
    if file is not None and file.size != pointer[1]:
        raise EvalError(f"size mismatch in {pointer[0]}: expected {pointer[1]} but got {file.size}")
    return file


def _hash(digest: str) -> Hash:
    return Hash("sha256", bytes.fromhex(digest))
