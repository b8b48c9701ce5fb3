"""The absolute paths that path literals stand for."""

from __future__ import annotations

import os

from nixpoly.runtime.errors import AccessError
from nixpoly.runtime.evaluation.observations import HOME
from nixpoly.runtime.evaluation.state import current, observe
from nixpoly.runtime.positions import Source
from nixpoly.runtime.values import canonical
from nixpoly.system.platform.native import path_from_native


def resolve_literal(source: Source, text: str) -> str:
    """Return the absolute path. A final slash stays, since an interpolation follows it."""
    if text.startswith("~"):
        path = _home(text) + text[1:]
    else:
        path = text if text.startswith("/") else f"{source.folder}/{text}"
    path = canonical(path)
    return path + "/" if text.endswith("/") and path != "/" else path


def _home(literal: str) -> str:
    if current.state is not None and (remedy := current.state.lacks_home()):
        raise AccessError(
            f"the path '{literal}' needs the environment; allow it with {remedy}", at_site=True
        )
    observe((HOME,), home := home_folder())
    return home


def home_folder() -> str:
    return path_from_native(os.path.expanduser("~"))
