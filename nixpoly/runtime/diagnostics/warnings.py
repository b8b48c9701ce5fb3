"""Warnings, and the refusal of what needs an experimental feature."""

from __future__ import annotations

from nixpoly.runtime.errors import EvalError, Frame
from nixpoly.runtime.evaluation.state import current_state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.positions import Position


def warn(text: str, position: Position | None = None, doing: str = "") -> None:
    from nixpoly.runtime.diagnostics.report import render_warning

    current_state().log(render_warning(text, position, frames=[Frame(doing)] if doing else ()))


def require_feature(feature: str, reason: str = "") -> None:
    if feature not in current_state().settings.features:
        raise EvalError(
            f"experimental Nix feature '{feature}' is disabled{f' ({reason})' if reason else ''}; "
            f"add '--extra-experimental-features {feature}' to enable it"
        )
