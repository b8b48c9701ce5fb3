"""Fixed limits on input, and on the size of values."""

from __future__ import annotations

from nixpoly.runtime.errors import LimitError

DEFAULT_CALL_DEPTH = 10_000
LONGEST_SPAN = 1024  # A loop runs so many iterations between two checks of its limits.
MAX_SOURCE_BYTES = 256 << 20
MAX_SOURCE_NESTING = 10_000
MAX_DATA_NESTING = 2_000  # This applies to data formats that are read or written.
MAX_LIST_LENGTH = 1 << 24
MAX_STRING_BYTES = 1 << 30
MAX_DOCUMENT_BYTES = 64 << 20  # This applies to lock files, registries and the like.
MAX_DOWNLOAD_BYTES = 8 << 30


def check_list_length(length: int) -> None:
    if length > MAX_LIST_LENGTH:
        raise LimitError(
            f"cannot create a list of {length} elements; the limit is {MAX_LIST_LENGTH}",
            at_site=True,
        )


def check_string_length(length: int) -> None:
    if length > MAX_STRING_BYTES:
        raise LimitError(
            f"cannot create a string of {length} bytes; the limit is {MAX_STRING_BYTES}",
            at_site=True,
        )


class BoundedText:
    """Text that is built in parts, and fails as soon as it passes the limit on a string.

    A printer needs this, since a small value can hold many copies of one long string.
    """

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._length = 0

    def append(self, text: str) -> None:
        self._length += len(text)
        check_string_length(self._length)
        self._parts.append(text)

    def joined(self) -> str:
        return "".join(self._parts)
