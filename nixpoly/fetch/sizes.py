"""The limits on what one download may be, before and after it is unpacked."""

from __future__ import annotations

from nixpoly.fetch.urls import without_password
from nixpoly.runtime.errors import LimitError
from nixpoly.runtime.limits.sizes import MAX_DOWNLOAD_BYTES

MAX_ENTRIES = 1 << 21
LAST_SECOND = 1 << 37  # A later time may have no date.


def check_download_size(size: int, url: str) -> None:
    if size > MAX_DOWNLOAD_BYTES:
        raise LimitError(
            f"'{without_password(url)}' is too large to download; "
            f"the limit is {MAX_DOWNLOAD_BYTES} bytes"
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_DOWNLOAD_BYTES:
        raise LimitError(f"the unpacked tree is too large; the limit is {MAX_DOWNLOAD_BYTES} bytes")


def check_entries(count: int) -> None:
    if count > MAX_ENTRIES:
        raise LimitError(f"the tree has too many files; the limit is {MAX_ENTRIES}")
