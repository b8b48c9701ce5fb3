"""Conversions between Nix's byte strings and the host's text.

A Nix string is bytes. nixpoly keeps them in a `str` with one character a byte (Latin-1), because
both runtimes hash, join and intern `str` faster than `bytes`. Inside the evaluator *every* `str`
is of this kind: names, paths, source and error messages too. Never use `str.lower`, `isdigit`,
`splitlines` or a bare `split` on one, since they give meaning to bytes above 127.
Never call `removeprefix` or `removesuffix` on `bytes`: GraalPy 25.0 may add the unused end of their
buffer.
"""


def from_bytes(data: bytes) -> str:
    return data.decode("latin-1")


def to_bytes(string: str) -> bytes:
    return string.encode("latin-1")


def from_host(text: str) -> str:
    """Encode real text as UTF-8; bytes that `to_host` escaped come back as they were."""
    return text if text.isascii() else text.encode("utf-8", "surrogateescape").decode("latin-1")


def to_host(string: str) -> str:
    """Decode as UTF-8; other bytes become lone surrogates, as in Python's file names."""
    return string.encode("latin-1").decode("utf-8", "surrogateescape")


def checked_string(given: str | bytes) -> str:
    """Convert a host's text or bytes, or raise ValueError to say why Nix cannot hold it."""
    try:
        string = from_host(given) if isinstance(given, str) else from_bytes(given)
    except UnicodeEncodeError:
        raise ValueError("it holds a lone surrogate") from None
    if "\0" in string:
        raise ValueError("it holds a null byte")
    return string


def printable(text: str) -> str:
    """Convert any text of the host's for a message. This never fails."""
    return from_bytes(text.encode("utf-8", "backslashreplace"))


def to_readable(string: str) -> str:
    """Decode as UTF-8, with U+FFFD for other bytes, for hosts that take no lone surrogates."""
    return string.encode("latin-1").decode("utf-8", "replace")


def split_at_last(string: str, separator: str) -> tuple[str, str, str]:
    """Do what `str.rpartition` does, for a separator that may be missing.

    Truffle counts a million iterations whenever a loop's index is a multiple of that number. A
    failing backward search reaches index 0, so the JIT would compile the caller at once.
    """
    return string.rpartition(separator) if separator in string else ("", "", string)


def decode_source(data: str) -> str:
    """Return source as UTF-8 without a byte-order mark, however an editor saved it."""
    if data.startswith("\xef\xbb\xbf"):
        return data[3:]
    if data.startswith(("\xff\xfe", "\xfe\xff")):
        try:
            return from_bytes(to_bytes(data).decode("utf-16").encode("utf-8"))
        except UnicodeError:
            pass  # It is not UTF-16 after all, which the lexer will report.
    return data


def is_utf16(data: str) -> bool:
    """Recognise UTF-16 by its byte-order mark, or by a zero in every other byte at its start."""
    halves = (data[0:8:2], data[1:8:2])
    is_spread = "\0" * 4 in halves and "\0" not in max(halves)
    return is_spread or data.startswith(("\xff\xfe", "\xfe\xff"))
