"""Builtins that take package names and version numbers apart."""

from __future__ import annotations

from nixpoly.builtins.registry import PlainString, builtin
from nixpoly.runtime.evaluation.aliases import needs_real
from nixpoly.runtime.evaluation.switching import marking
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import MAX_LIST_LENGTH, check_list_length
from nixpoly.runtime.values import AttrSet, NixList, make_set

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DIGITS = "0123456789"
_LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
_LONG_VERSION = 200  # Shorter ones are split without `re`, which is slow to import.
_MAX_NUMBER = 2147483647  # Nix reads components as C `int`s, and takes larger ones for words.


@builtin("parseDrvName")
def parse_drv_name(name: PlainString) -> AttrSet:
    """Split a package's full name at the first dash that is followed by anything but a letter.

    For example:

        builtins.parseDrvName "gnu-hello-2.12-rc1"
        => { name = "gnu-hello"; version = "2.12-rc1"; }
    """
    if marking:
        needs_real(name)
    dash = name.find("-")
    while 0 <= dash < len(name) - 1:
        if alarms:
            poll()
        if name[dash + 1] not in _LETTERS:
            return make_set({"name": name[:dash], "version": name[dash + 1 :]})
        dash = name.find("-", dash + 1)
    return make_set({"name": name, "version": ""})


@builtin("splitVersion")
def split_version(version: PlainString) -> NixList:
    """Split a version at dots and dashes, and wherever digits meet other characters.

    For example:

        builtins.splitVersion "1.2pre3-beta"
        => [ "1" "2" "pre" "3" "beta" ]
    """
    if marking:
        needs_real(version)
    components: list[Any] = []
    if len(version) > _LONG_VERSION:
        import re

        for found in re.finditer(r"[0-9]+|[^-.0-9]+", version):
            if alarms:
                poll()
            components.append(found[0])
            if len(components) > MAX_LIST_LENGTH:
                check_list_length(len(components))
        return components
    for piece in version.replace("-", ".").split("."):
        start = 0
        if piece.strip(_DIGITS):
            for index in range(1, len(piece)):
                if (piece[index] in _DIGITS) != (piece[start] in _DIGITS):
                    components.append(piece[start:index])
                    start = index
        if piece:
            components.append(piece[start:])
    return components


@builtin("compareVersions")
def compare_versions(a: PlainString, b: PlainString) -> int:
    """Return -1, 0 or 1, as version `a` is older than `b`, the same, or newer.

    The components that `splitVersion` gives are compared in turn. `pre` is the oldest, then comes
    a missing component, then other words, and then numbers.

        builtins.compareVersions "2.3pre1" "2.3"
        => -1
    """
    left: list[Any] = split_version(a)
    right: list[Any] = split_version(b)
    for index in range(max(len(left), len(right))):
        if alarms:
            poll()
        x = left[index] if index < len(left) else ""
        y = right[index] if index < len(right) else ""
        if x != y and (rank_x := _rank(x)) != (rank_y := _rank(y)):
            return -1 if rank_x < rank_y else 1
    return 0


def _rank(component: str) -> tuple[int, str]:
    """A number ranks by its value, and words below all numbers."""
    if component and component[0] in _DIGITS:
        digits = component.lstrip("0") or "0"
        if len(digits) <= 10 and int(digits) <= _MAX_NUMBER:
            return int(digits), ""
    return (-2 if component == "pre" else -1), component
