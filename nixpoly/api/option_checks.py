"""Checks an `Evaluator`'s options and turns them into the evaluator's own terms.

A wrong option is the caller's mistake, so these raise TypeError and ValueError.
"""

from __future__ import annotations

import os

from nixpoly.api.callbacks import blame_user, leave
from nixpoly.api.strings import path_for_nix, path_for_python, text_for_nix
from nixpoly.files.nix_path import is_remote
from nixpoly.runtime.declared_settings import (
    COUNT,
    FILE,
    FLAG,
    NUMBER,
    PYTHON,
    SECONDS,
    SIZE,
    TEXT,
    WORDS,
)
from nixpoly.runtime.settings import Settings, offered_by
from nixpoly.runtime.text import from_bytes, from_host, to_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import Any, TypeAlias

    AnyPath: TypeAlias = str | os.PathLike[str]


def settings_from(options: Mapping[str, Any]) -> Settings:
    """Check the keywords of `Evaluator`, each as the declaration of its setting demands."""
    checked = {}
    for option, declared in offered_by(PYTHON).items():
        value = options[option]
        if value is not None or declared.kind in (FLAG, COUNT):  # Else None means the default.
            check = _BY_NAME.get(declared.name) or _BY_KIND[declared.kind]
            checked[declared.name] = check(option, value)
    return Settings(**checked)


def several(option: str, items: Iterable[Any]) -> list[Any]:
    """Refuse a lone string, which would count as its letters; `/` in `allow_paths` opens all."""
    if isinstance(items, str | bytes | os.PathLike):
        raise TypeError(f"{option} takes a list, such as [{items!r}]")
    if not hasattr(items, "__iter__") and not hasattr(items, "__getitem__"):
        raise TypeError(f"{option} takes a list, not {items!r}")
    return list(items)


def words(option: str, items: Iterable[str]) -> list[str]:
    found = several(option, items)
    if not all(isinstance(item, str) for item in found):
        raise TypeError(f"{option} takes a list of strings")
    return [text_for_nix(item) for item in found]


def flag(option: str, value: bool) -> bool:
    """`trusted="false"` must not count as true."""
    if not isinstance(value, bool):
        raise TypeError(f"{option} takes True or False, not {value!r}")
    return value


def positive(option: str, number: Any, *, whole: bool = True) -> Any:
    if isinstance(number, bool) or not isinstance(number, int if whole else (int, float)):
        raise TypeError(f"{option} takes {'an integer' if whole else 'a number'}, not {number!r}")
    if not 0 < number < float("inf"):
        raise ValueError(f"{option} must be positive and finite, not {number!r}")
    return number


def _whole_number(option: str, number: Any) -> Any:
    return 0 if type(number) is int and number == 0 else positive(option, number)


def text(option: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{option} takes a string, not {value!r}")
    return text_for_nix(value)


def _file(option: str, path: AnyPath) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"{option} takes a path, not {path!r}")
    return path_for_nix(path)


def by_name(option: str, mapping: Mapping[str, object]) -> dict[str, object]:
    """Return a mapping with its keys as Nix names. Its values are left as they are."""
    if not hasattr(mapping, "items"):
        raise TypeError(f"{option} takes a mapping from names to values, not {mapping!r}")
    return dict(zip(words(option, mapping), mapping.values(), strict=True))


def _access_tokens(option: str, tokens: Iterable[str] | Mapping[str, str]) -> list[str]:
    """No message here may show a value, since it is a secret."""
    if isinstance(tokens, str | bytes):
        raise TypeError(f"{option} takes a mapping from hosts to tokens, or a list")
    if hasattr(tokens, "items"):
        pairs = [words(option, pair) for pair in tokens.items()]
        return ["=".join(pair) for pair in pairs]
    entries = words(option, tokens)
    if not all("=" in entry for entry in entries):
        raise ValueError(f"each entry of {option} must have the form HOST=TOKEN")
    return entries


def _search_entries(
    option: str, search_path: Iterable[AnyPath] | Mapping[str, AnyPath]
) -> list[str]:
    """Return entries as `-I` takes them."""
    if hasattr(search_path, "items"):
        pairs = [(text_for_nix(prefix), place) for prefix, place in search_path.items()]
    else:
        pairs = []
        for entry in several(option, search_path):
            prefix, place = entry.split("=", 1) if _is_pair(entry) else ("", entry)
            pairs.append((text_for_nix(prefix), place))
    return [f"{prefix}={_search_place(place)}" for prefix, place in pairs]


def _is_pair(entry: object) -> bool:
    return isinstance(entry, str) and "=" in entry


def _search_place(place: AnyPath) -> str:
    return (
        text_for_nix(place) if isinstance(place, str) and is_remote(place) else path_for_nix(place)
    )


def source_text(text: str | bytes) -> str:
    """Return Nix code or a virtual file's content as a byte string."""
    if isinstance(text, str):
        return from_host(str.__str__(text))
    if isinstance(text, bytes | bytearray):
        return from_bytes(text)
    raise TypeError(f"expected str or bytes, not {type(text).__name__}")


def _hook_for_nix(
    option: str, hook: Callable[[str], str | bytes | None]
) -> Callable[[str], str | None]:
    def ask(path: str) -> str | None:
        content = leave(lambda: hook(path_for_python(path)))
        try:
            return None if content is None else source_text(content)
        except (TypeError, ValueError) as error:
            blame_user(TypeError(f"import_hook's result for {path_for_python(path)!r}: {error}"))

    _check_callable(option, hook)
    return ask


def _log_for_nix(option: str, on_trace: Callable[[str], object]) -> Callable[[str], None]:
    def log(text: str) -> None:
        leave(lambda: on_trace(to_host(text)))

    _check_callable(option, on_trace)
    return log


def _check_callable(option: str, function: object) -> None:
    if not callable(function):
        raise TypeError(f"{option} takes a function, not {function!r}")


_BY_KIND: dict[str, Callable[[str, Any], object]] = {
    FLAG: flag,
    COUNT: positive,
    NUMBER: _whole_number,
    SECONDS: lambda option, number: positive(option, number, whole=False),
    SIZE: positive,
    TEXT: text,
    WORDS: words,
    FILE: _file,
}
_BY_NAME: dict[str, Callable[[str, Any], object]] = {
    "access_tokens": _access_tokens,
    "allow_paths": lambda option, paths: [_file(option, path) for path in several(option, paths)],
    "extra_builtins": by_name,
    "import_hook": _hook_for_nix,
    "log": _log_for_nix,
    "search_path": _search_entries,
}
