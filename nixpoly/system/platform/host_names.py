"""Lets GraalPy encode host names in any context.

Its codec for them needs a native module, which most embedded contexts cannot load. Yet `ssl` and
urllib3 use that codec even for a name in ASCII, which it would leave as it is.
"""

from __future__ import annotations

import codecs
import encodings

from nixpoly.system import IS_GRAALPY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _usual() -> codecs.CodecInfo:
    from encodings.idna import getregentry

    return getregentry()


def _encode(name: str, errors: str = "strict") -> tuple[bytes, int]:
    is_plain = name.isascii() and all(
        0 < len(label) < 64 for label in name.removesuffix(".").split(".")
    )
    return (name.encode(), len(name)) if is_plain else _usual().encode(name, errors)


def _decode(data: Any, errors: str = "strict") -> tuple[str, int]:
    name = bytes(data)
    is_plain = name.isascii() and b"xn--" not in name.lower()
    return (name.decode(), len(name)) if is_plain else _usual().decode(name, errors)


def spare_native_codec() -> None:
    if IS_GRAALPY:
        vars(encodings)["_cache"].setdefault(
            "idna", codecs.CodecInfo(_encode, _decode, name="idna")
        )
