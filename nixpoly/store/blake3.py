"""BLAKE3 with a 32-byte digest. Python has none, and its libraries are native code."""

from __future__ import annotations

from struct import pack, unpack

from nixpoly.runtime.limits.alarms import alarms, poll

_INITIAL = (
    *(0x6A09E667, 0xBB67AE85, 0x3C6EF372, 0xA54FF53A),
    *(0x510E527F, 0x9B05688C, 0x1F83D9AB, 0x5BE0CD19),
)
_PERMUTATION = (2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8)
_COLUMNS = ((0, 4, 8, 12), (1, 5, 9, 13), (2, 6, 10, 14), (3, 7, 11, 15))
_DIAGONALS = ((0, 5, 10, 15), (1, 6, 11, 12), (2, 7, 8, 13), (3, 4, 9, 14))
_CHUNK_START, _CHUNK_END, _PARENT, _ROOT = 1, 2, 4, 8
_BLOCK_BYTES, _CHUNK_BYTES = 64, 1024
_WORD = 0xFFFFFFFF

Words = tuple[int, ...]


def _compress(chain: Words, message: Words, counter: int, length: int, flags: int) -> Words:
    if alarms:
        poll()
    state = [*chain, *_INITIAL[:4], counter & _WORD, counter >> 32, length, flags]
    for _ in range(7):
        words = iter(message)
        for a, b, c, d in _COLUMNS + _DIAGONALS:
            for first, second in (16, 12), (8, 7):
                state[a] = (state[a] + state[b] + next(words)) & _WORD
                mixed = state[d] ^ state[a]
                state[d] = (mixed >> first | mixed << 32 - first) & _WORD
                state[c] = (state[c] + state[d]) & _WORD
                mixed = state[b] ^ state[c]
                state[b] = (mixed >> second | mixed << 32 - second) & _WORD
        message = tuple([message[index] for index in _PERMUTATION])
    return tuple([state[index] ^ state[index + 8] for index in range(8)])


def _leaf(chunk: bytes, counter: int, root: int) -> Words:
    chain: Words = _INITIAL
    for start in range(0, len(chunk) or 1, _BLOCK_BYTES):
        block = chunk[start : start + _BLOCK_BYTES]
        flags = 0 if start else _CHUNK_START
        if start + _BLOCK_BYTES >= len(chunk):
            flags |= _CHUNK_END | root
        message = unpack("<16I", block.ljust(_BLOCK_BYTES, b"\0"))
        chain = _compress(chain, message, counter, len(block), flags)
    return chain


def _parent(left: Words, right: Words, root: int) -> Words:
    return _compress(_INITIAL, left + right, 0, _BLOCK_BYTES, _PARENT | root)


class Blake3:
    def __init__(self) -> None:
        self._pending = b""  # Up to a whole chunk, since the last one is hashed differently.
        self._chunks = 0
        self._subtrees: list[Words] = []  # Complete ones, the largest first.

    def update(self, data: bytes, /) -> None:
        data = self._pending + data
        start = 0
        while len(data) - start > _CHUNK_BYTES:
            chain = _leaf(data[start : start + _CHUNK_BYTES], self._chunks, 0)
            start += _CHUNK_BYTES
            self._chunks = count = self._chunks + 1
            while count % 2 == 0:
                chain = _parent(self._subtrees.pop(), chain, 0)
                count //= 2
            self._subtrees.append(chain)
        self._pending = data[start:]

    def digest(self) -> bytes:
        chain = _leaf(self._pending, self._chunks, 0 if self._subtrees else _ROOT)
        for depth in reversed(range(len(self._subtrees))):
            chain = _parent(self._subtrees[depth], chain, 0 if depth else _ROOT)
        return pack("<8I", *chain)
