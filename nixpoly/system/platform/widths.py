"""How many columns of a terminal a character takes."""

from __future__ import annotations

import unicodedata

from nixpoly.system import IS_GRAALPY

# These blocks hold the wide characters of Chinese, Japanese and Korean, and most emoji.
_WIDE_BLOCKS = (
    *((0x1100, 0x115F), (0x2E80, 0xA4CF), (0xAC00, 0xD7A3), (0xF900, 0xFAFF), (0xFE30, 0xFE6F)),
    *((0xFF01, 0xFF60), (0xFFE0, 0xFFE6), (0x1F300, 0x1F6FF), (0x1F900, 0x1FAFF)),
    (0x20000, 0x3FFFD),
)


def columns(character: str) -> int:
    """GraalPy has the exact tables only in a C module, which an embedded one may not load."""
    if not IS_GRAALPY:
        is_wide = unicodedata.east_asian_width(character) in "WF"
        return 2 if is_wide else int(not unicodedata.combining(character))
    if any(first <= ord(character) <= last for first, last in _WIDE_BLOCKS):
        return 2
    return int(unicodedata.category(character) != "Mn")
