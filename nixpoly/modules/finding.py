"""Says which systems, homes and options a value holds."""

from __future__ import annotations

from nixpoly.formats.attr_paths import join_path
from nixpoly.modules.attempts import attempt, member, members
from nixpoly.modules.systems import (
    System,
    collecting_modules,
    is_option,
    is_system,
    library_of,
    open_evaluated,
    open_system,
)
from nixpoly.runtime.errors import NixError, NixTypeError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.values import AttrSet, Lazy, NixList, Value, delay, force, is_derivation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

SYSTEM_SETS = ("nixosConfigurations", "homeConfigurations", "darwinConfigurations")

_MOST_MEMBERS = 200
_DEEPEST_GROUP = 20


class Host:
    """A system or a standalone home, at a `path` in the value that holds it. It may fail."""

    def __init__(self, path: list[str], lazy: Lazy, begun: Sequence[NixList] = ()) -> None:
        self.path = path
        self.lazy = lazy
        self._begun = begun  # The modules of the systems that were begun when it was first tried.

    @property
    def name(self) -> str:
        """Its path, which is empty if the value is the system itself."""
        return join_path(self.path)

    def open(self, root: str | None = None, key: object = None) -> System:
        """`open_system` explains the arguments."""
        return open_evaluated(lambda: force(self.lazy), root, key, self._begun)


def has_modules(value: Value) -> bool:
    """Tell a system from data that happens to have `options` and `config`."""
    if not is_system(value):
        return False
    return "extendModules" in members(value) or "_module" in members(value, "options")


def hosts_in(value: Value) -> list[Host]:
    """Return a system itself, the systems among a flake's outputs, or those in any other set.

    In such a set, a member that fails counts as a system, unless there is none that does not.
    """
    attrs = members(value)
    if has_modules(value):
        return [Host([], value)]
    if kinds := [kind for kind in SYSTEM_SETS if kind in attrs]:
        return [host for kind in kinds for host in _of_kind(kind, attrs[kind])]
    found: list[Host] = []
    for name in sorted(attrs):
        lists: list[NixList] = []
        with collecting_modules(lists):
            outcome = attempt(force, attrs[name])
        if isinstance(outcome, NixError) or has_modules(outcome):
            found.append(Host([name], attrs[name], lists))
        elif is_derivation(outcome) and len(attrs) > _MOST_MEMBERS:
            return []  # It is a set of packages, which would take minutes to go through.
    is_data = len(found) < len(attrs) and all(member(each.lazy) is None for each in found)
    return [] if is_data else found


def hosts_of(evaluate: Callable[[], Value]) -> list[Host]:
    """Return the systems in what `evaluate` gives. If that fails, it may be one that is broken."""
    lists: list[NixList] = []
    with collecting_modules(lists):
        value = attempt(evaluate)
    if isinstance(value, NixError):
        return [Host([], delay(lambda _: evaluate(), None), lists)]
    if not (hosts := hosts_in(value)):
        raise NixTypeError(
            "expected a system, a set of systems, or a flake that has "
            f"{', '.join(SYSTEM_SETS[:-1])} or {SYSTEM_SETS[-1]}"
        )
    return hosts


def _of_kind(kind: str, lazy: Lazy) -> list[Host]:
    if member(lazy) is None:
        return [Host([kind], lazy)]  # Opening it gives the error.
    return [Host([kind, name], each) for name, each in sorted(members(lazy).items())]


class Subtree:
    """One option, or a group of them, without its system."""

    def __init__(self, options: AttrSet, library: str | None, root: str | None) -> None:
        self.options = options
        self.library = library
        self.root = root


def options_in(value: Value, root: str | None = None) -> System | Subtree:
    """Open a system, or take a part of one's `options`."""
    if type(value) is AttrSet and not has_modules(value):
        first: Lazy = value
        for _ in range(_DEEPEST_GROUP):
            if is_option(first):
                return Subtree(value, library_of(first), root)
            first = next((each for each in members(first).values() if members(each)), None)
    return open_system(value, root)


def name_in_project(file: str, root: str | None) -> str:
    """Name a file from the project's root if it is below that, and as messages do otherwise."""
    if root is not None and file.startswith(f"{root}/"):
        return file.removeprefix(f"{root}/")
    return current_state().with_real_places(file)
