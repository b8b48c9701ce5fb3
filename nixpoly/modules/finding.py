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
from nixpoly.runtime.values import (
    AttrSet,
    Function,
    Lazy,
    NixList,
    Value,
    delay,
    force,
    is_derivation,
)
from nixpoly.runtime.values.functions import LambdaInfo, describe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

SYSTEM_SETS = ("nixosConfigurations", "homeConfigurations", "darwinConfigurations")

# By convention, these outputs of a flake hold no systems of their own.
_OTHER_OUTPUTS = (
    *("apps", "bundlers", "checks", "devShells", "formatter", "hydraJobs", "legacyPackages"),
    *("lib", "overlays", "packages", "templates"),
    *("darwinModules", "homeManagerModules", "homeModules", "nixosModules"),
)
# A set with one of these is a flake, a fetched tree, a set of packages or a module system's value.
_OF_NO_GROUP = ("_type", "outPath", "callPackage")
_MODULE_ARGUMENTS = ("config", "lib", "modulesPath", "options", "pkgs")
_MOST_MEMBERS = 200
_MOST_NESTED_MEMBERS = 2000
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


def is_bare_module(value: object, given: AttrSet) -> bool:
    """Recognise a function that needs an argument of the module system, which is not `given`."""
    info = describe(value) if isinstance(value, Function) else None
    if not isinstance(info, LambdaInfo) or not info.ellipsis:
        return False
    needed = {name for name, has_default in (info.formals or {}).items() if not has_default}
    return not (needed - given.attrs.keys()).isdisjoint(_MODULE_ARGUMENTS)


def hosts_in(value: Value, unsearched: list[str] | None = None) -> list[Host]:
    """Return a system itself, the systems among a flake's outputs, or those in any other set.

    Sets within sets are searched too. The paths of those that may hold more systems, but are too
    large, too deep or of another kind, are added to `unsearched`.
    """
    if has_modules(value):
        return [Host([], value)]
    attrs, unsearched = members(value), [] if unsearched is None else unsearched
    if kinds := [kind for kind in SYSTEM_SETS if kind in attrs]:
        others = attrs.keys() - {*SYSTEM_SETS, *_OTHER_OUTPUTS}
        unsearched += [join_path([name]) for name in sorted(others)]
        return [host for kind in kinds for host in _of_kind(kind, attrs[kind])]
    return _Search(unsearched, value).among([], attrs)


class _Search:
    def __init__(self, unsearched: list[str], top: Value) -> None:
        self._unsearched = unsearched
        self._around = [top]
        self._spare = _MOST_NESTED_MEMBERS

    def among(self, path: list[str], attrs: dict[str, Lazy]) -> list[Host]:
        """A member that fails counts as a system, unless it is beside nothing but other data."""
        found: list[Host] = []
        has_data = False
        for name in sorted(attrs):
            host, outcome = _tried([*path, name], attrs[name])
            if isinstance(outcome, NixError) or has_modules(outcome):
                found.append(host)
            elif is_derivation(outcome) and len(attrs) > _MOST_MEMBERS:
                return []  # It is a set of packages, which would take minutes to go through.
            elif inside := self._inside(host.path, outcome):
                found += inside
            else:
                has_data = True
        if has_data and all(member(each.lazy) is None for each in found):
            self._unsearched += [each.name for each in found]
            return []
        return found

    def _inside(self, path: list[str], value: Value | NixError) -> list[Host]:
        if type(value) is list and any(has_modules(member(each)) for each in value[:1]):
            self._unsearched.append(join_path(path))
        if type(value) is not AttrSet or is_derivation(value):
            return []
        if any(value is each for each in self._around):
            return []
        attrs = value.attrs
        is_large = len(attrs) > min(_MOST_MEMBERS, self._spare) or len(path) > _DEEPEST_GROUP
        if is_large or not attrs.keys().isdisjoint(_OF_NO_GROUP):
            self._unsearched.append(join_path(path))
            return []
        self._spare -= len(attrs)
        self._around.append(value)
        found = self.among(path, attrs)
        self._around.pop()
        return found


def _tried(path: list[str], lazy: Lazy) -> tuple[Host, Value | NixError]:
    lists: list[NixList] = []
    with collecting_modules(lists):
        outcome = attempt(force, lazy)
    return Host(path, lazy, lists), outcome


def hosts_of(evaluate: Callable[[], Value], unsearched: list[str] | None = None) -> list[Host]:
    """Return the systems in what `evaluate` gives. If that fails, it may be one that is broken."""
    lists: list[NixList] = []
    with collecting_modules(lists):
        value = attempt(evaluate)
    if isinstance(value, NixError):
        return [Host([], delay(lambda _: evaluate(), None), lists)]
    if not (hosts := hosts_in(value, unsearched)):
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
