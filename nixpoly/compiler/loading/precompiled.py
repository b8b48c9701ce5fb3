"""Files of code that was compiled ahead of time: every function of some sources.

    nixpoly precompiled code\\n     the signature
    32 bytes                       SHA-256 of all that follows
    a line of text                 the release and runtime that wrote it (see `identity`)
    the rest                       marshalled: by `code_key`, a source's marshalled functions

The first three never change, so any release can tell a damaged file, which is an error, from one
that is only not its own, which is ignored. A source is found by its text, wherever it lies.
"""

from __future__ import annotations

import marshal

from nixpoly.compiler.loading.identity import code_key, this_release
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.text import from_host
from nixpoly.system.platform.digests import sha256

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from nixpoly.compiler.loading.program import Program

_SIGNATURE = b"nixpoly precompiled code\n"
_CONTENT = len(_SIGNATURE) + 32


def pack(programs: Iterable[Program]) -> bytes:
    """Return the file's content. Each function is marshalled apart, to be read only if it runs."""
    sources = {}
    for program in programs:
        functions = {name: marshal.dumps(unit) for name, unit in program.compile_all()}
        # Warnings come from the parser, so a source that has any is parsed every time.
        if not program.has_warnings:
            sources[code_key(program.source.text, program.options.key)] = marshal.dumps(functions)
    content = f"{this_release()}\n".encode() + marshal.dumps(sources)
    return _SIGNATURE + _sha256(content) + content


class Precompiled:
    """The checked content of a file. `checksum` tells it from any other."""

    def __init__(self, name: str, data: bytes) -> None:
        if not data.startswith(_SIGNATURE):
            raise _refusal(f"'{name}' is not a file of precompiled code")
        checksum, content = data[len(_SIGNATURE) : _CONTENT], data[_CONTENT:]
        if _sha256(content) != checksum:
            raise _refusal(f"the precompiled code in '{name}' is damaged")
        self.checksum = checksum.hex()
        self._content = content
        self._sources: dict[str, bytes] | None = None

    def functions(self, text: str, options: str) -> dict[str, bytes]:
        """Return the marshalled functions of a source by name: either all of them, or none."""
        # Unpack it only now, since this object may have been sent to a worker on another runtime.
        if self._sources is None:
            writer, _, sources = self._content.partition(b"\n")
            self._sources = marshal.loads(sources) if _is_ours(writer) else {}
        found = self._sources.get(code_key(text, options)) if self._sources else None
        return {} if found is None else marshal.loads(found)


def read_precompiled(path: str, name: str) -> Precompiled:
    """`path` is the host's, and `name` is for messages."""
    try:
        with open(path, "rb") as file:
            data = file.read(len(_SIGNATURE))  # Any other file might be endless.
            return Precompiled(name, data + file.read() if data == _SIGNATURE else data)
    except OSError as error:
        raise unreadable(name, from_host(error.strerror or str(error))) from None


def unreadable(name: str, reason: str) -> NixError:
    return NixError(f"cannot read the precompiled code in '{name}': {reason}")


def _is_ours(writer: bytes) -> bool:
    try:
        return writer == this_release().encode()
    except OSError:
        return False


def _refusal(problem: str) -> NixError:
    return NixError(f"{problem}; make it again with 'nixpoly --precompile'")


def _sha256(data: bytes) -> bytes:
    return sha256(data).digest()
