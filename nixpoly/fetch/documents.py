"""JSON documents (lock files, registries, the answers of forges), as plain dicts and lists."""

from __future__ import annotations

from nixpoly.formats.json.lines import indented
from nixpoly.formats.json.reader import from_json
from nixpoly.formats.json.writer import to_json
from nixpoly.runtime.errors import EvalError, LimitError, NixError
from nixpoly.runtime.values import AttrSet, Lazy, Value, make_set

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MALFORMED = (LookupError, TypeError, AttributeError)
"""What Python raises when a document has another shape than its reader takes for granted."""


def parse_document(text: str, name: str) -> Any:
    try:
        return _plain(from_json(text))
    except LimitError:
        raise
    except NixError as error:
        raise EvalError(f"Could not parse '{name}': {error._text}") from None


def write_document(document: object, *, pretty: bool = False) -> str:
    """As Nix writes JSON of its own: with sorted names, and if `pretty` indented by two."""
    text = to_json(_value(document))
    return indented(text) if pretty else text


def _value(plain: Any) -> Value:
    if type(plain) is dict:
        return make_set({name: _value(member) for name, member in plain.items()})
    return [_value(item) for item in plain] if type(plain) is list else plain


def _plain(value: Lazy) -> Any:
    if type(value) is AttrSet:
        return {name: _plain(member) for name, member in value.attrs.items()}
    return [_plain(item) for item in value] if type(value) is list else value
