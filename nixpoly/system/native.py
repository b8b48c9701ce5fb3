"""File names, arguments and variables: as bytes for Nix, and as text for Python's `os`.

Python decodes them by the locale, so its text for a name need not be the name's UTF-8.
"""

import os


def to_native(string: str) -> str:
    """The text under which Python reaches the bytes of a Nix string."""
    return string if string.isascii() else os.fsdecode(string.encode("latin-1"))


def from_native(text: str) -> str:
    """The bytes behind text that Python has decoded. Text from elsewhere gives its UTF-8."""
    if text.isascii():
        return text
    try:
        return os.fsencode(text).decode("latin-1")
    except UnicodeEncodeError:
        return text.encode("utf-8", "surrogateescape").decode("latin-1")
