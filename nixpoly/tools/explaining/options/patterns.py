"""Translates a pattern of `builtins.match` into one for JSON Schema.

Nix matches the whole string, and byte by byte. A schema's pattern is searched for, character by
character. The two agree on ASCII, and on other text only if the pattern does not count its bytes.
"""

from __future__ import annotations

from nixpoly.regex.syntax import parse
from nixpoly.regex.tree import ANY_BYTE, Anchor, Byte, Choice, Group, Node, Repeat, Sequence
from nixpoly.runtime.limits.depth import recursive

_END = r"(?![\s\S])"  # In some validators, `$` also matches before a last newline.
_ASCII = frozenset(map(chr, range(128)))
_OTHERS = ANY_BYTE - _ASCII
_QUANTIFIERS: dict[tuple[int, int | None], str] = {(0, None): "*", (1, None): "+", (0, 1): "?"}


def schema_pattern(pattern: str) -> tuple[str, bool]:
    """Return the pattern, and whether it is exact. If not, it takes all text that is not ASCII."""
    translator = _Translator()
    whole = f"^(?:{translator.translate(parse(pattern)[0])}){_END}"
    return (whole, True) if translator.is_exact else (whole + r"|[^\x00-\x7f]", False)


class _Translator:
    is_exact = True

    @recursive
    def translate(self, node: Node) -> str:
        if isinstance(node, Byte):
            self.is_exact &= node.first.isdisjoint(_OTHERS)
            return _one_of(node.first)
        if isinstance(node, Anchor):
            return _END if node.at_end else "^"
        if isinstance(node, Group):
            return f"(?:{self.translate(node.body)})"
        if isinstance(node, Sequence):
            return "".join([self.translate(item) for item in node.items])
        if isinstance(node, Choice):
            return "|".join([self.translate(option) for option in node.options])
        assert isinstance(node, Repeat)
        body, bounds = node.body, (node.least, node.most)
        if bounds == (0, None) and isinstance(body, Byte) and body.first >= _OTHERS:
            return _one_of(body.first) + "*"
        inner = f"(?:{self.translate(body)})" if isinstance(body, Repeat) else self.translate(body)
        most = "" if node.most is None else node.most
        return inner + _QUANTIFIERS.get(bounds, f"{{{node.least},{most}}}")


def _one_of(members: frozenset[str]) -> str:
    negated = members >= _OTHERS
    codes = sorted(map(ord, _ASCII - members if negated else _ASCII & members))
    if not codes:
        return r"[\s\S]" if negated else r"[^\s\S]"
    runs: list[list[int]] = []
    for code in codes:
        if runs and runs[-1][-1] == code - 1:
            runs[-1].append(code)
        else:
            runs.append([code])
    listed = "".join(
        [
            f"{_literal(run[0])}-{_literal(run[-1])}" if len(run) > 2 else _literal(*run)
            for run in runs
        ]
    )
    return listed if len(codes) == 1 and not negated else f"[{'^' * negated}{listed}]"


def _literal(*codes: int) -> str:
    return "".join(
        [chr(c) if chr(c).isalnum() or chr(c) in "_/:@" else f"\\x{c:02x}" for c in codes]
    )
