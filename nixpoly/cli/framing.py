"""Reads messages as the debug adapter and the language server get them.

Each has a `Content-Length` header, perhaps other headers, an empty line, and then its body.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import BinaryIO

# What stands before this header is left from a message whose length was wrong.
_LENGTH = re.compile(rb"(?i)(.*)content-length[ \t]*:(.*)")
_HEADER = re.compile(rb"[-\w]+:")


def read_bodies(incoming: BinaryIO, longest: int) -> Iterator[bytes | str | None]:
    """Yield the body of each message, or None for a message that has no usable length.

    Each fault in the headers is yielded too, as a `str`, and reading goes on after it.
    """
    length, has_begun, is_reported = None, False, False
    while line := incoming.readline(longest):
        if not line.strip():
            if length is not None:
                yield incoming.read(length)
            elif has_begun:
                yield from [None] if is_reported else ["it has no Content-Length", None]
            length, has_begun = None, False
            continue
        fault = None
        if found := _LENGTH.match(line):
            digits = found[2].strip()
            is_valid = digits.isdigit() and len(digits) < 10 and int(digits) <= longest
            length = int(digits) if is_valid else None
            if not is_valid:
                fault = f"Content-Length must be 0 to {longest}"
            elif found[1]:
                fault = "there is text before its header"
        elif not _HEADER.match(line):
            fault = "expected a header"
        has_begun, is_reported = True, fault is not None
        if fault is not None:
            yield fault
