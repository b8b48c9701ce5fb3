"""Checks an `Evaluator`'s options and turns them into the evaluator's own terms.

A wrong option is the caller's mistake, so these raise TypeError and ValueError.
"""

from __future__ import annotations

import os

from nixpoly.api.host_calls import blame_user, leave
from nixpoly.api.strings import path_for_nix, path_for_python, text_for_nix
from nixpoly.files.nix_path import is_remote
from nixpoly.runtime.text import from_bytes, from_host, to_host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import Any, TypeAlias

    AnyPath: TypeAlias = str | os.PathLike[str]


def several(option: str, items: Iterable[Any]) -> list[Any]:
    """A lone string would pass for its letters, and `/` among `allow_paths` opens everything."""
    if isinstance(items, str | bytes | os.PathLike):
        raise TypeError(f"{option} takes a list, such as [{items!r}]")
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


def search_entries(search_path: Iterable[AnyPath] | Mapping[str, AnyPath]) -> list[str]:
    """Entries as `-I` takes them."""
    if hasattr(search_path, "items"):
        pairs = [(text_for_nix(prefix), place) for prefix, place in search_path.items()]
    else:
        pairs = []
        for entry in several("search_path", search_path):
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
    """Nix code or a virtual file's content, as a byte string."""
    if isinstance(text, str):
        return from_host(str.__str__(text))
    if isinstance(text, bytes | bytearray):
        return from_bytes(text)
    raise TypeError(f"expected str or bytes, not {type(text).__name__}")


def hook_for_nix(hook: Callable[[str], str | bytes | None]) -> Callable[[str], str | None]:
    def ask(path: str) -> str | None:
        content = leave(lambda: hook(path_for_python(path)))
        try:
            return None if content is None else source_text(content)
        except (TypeError, ValueError) as error:
            blame_user(TypeError(f"import_hook's result for {path_for_python(path)!r}: {error}"))

    _check_callable("import_hook", hook)
    return ask


def log_for_nix(on_trace: Callable[[str], object]) -> Callable[[str], None]:
    def log(text: str) -> None:
        leave(lambda: on_trace(to_host(text)))

    _check_callable("on_trace", on_trace)
    return log


def _check_callable(option: str, function: object) -> None:
    if not callable(function):
        raise TypeError(f"{option} takes a function, not {function!r}")
