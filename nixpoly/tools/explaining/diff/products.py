"""Compares what two systems build: the files that they generate, and the packages that those use.

A system's derivation leads through generated ones, such as `/etc` and each unit, to packages. Only
the generated ones are followed. A package counts by its name, its version and its path.
"""

from __future__ import annotations

from nixpoly.modules.attempts import members, text
from nixpoly.modules.snapshots import ABSENT
from nixpoly.modules.systems import HOMES
from nixpoly.runtime.values import AttrSet, Lazy, peek
from nixpoly.store.paths import name_part
from nixpoly.tools.explaining.diff.changes import Change
from nixpoly.tools.explaining.diff.derivations import (
    REFERENCE,
    DerivationComparer,
    Recipe,
    Recipes,
    start_of,
)
from nixpoly.tools.explaining.diff.store_paths import split_version

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

# nixpkgs' writers and formats keep the content of their file in one of these attributes.
_CONTENTS = ("text", "value", "json", "content")
_FEW_INPUTS = 5  # With more, an installed derivation is a folder that gathers others.
# What only these attributes name is needed to build a file, and is not a part of the system.
_TOOLS = ("stdenv", "nativeBuildInputs", "buildInputs", "disallowedRequisites")


class Closure:
    """The generated derivations that some lead to, and the packages by name and version."""

    def __init__(self, recipes: Recipes, side: int, tops: Sequence[str]) -> None:
        self.generated: dict[str, Recipe] = {}
        self.packages: dict[str, dict[str, set[str]]] = {}
        self.installed: set[str] = set()  # The names of those in a profile, such as the system's.
        pending = list(filter(None, [recipes.get(side, path) for path in tops]))
        while pending:
            recipe = pending.pop()
            if recipe.path in self.generated or recipe.is_fixed:
                continue
            if is_package(recipe.name, recipe.environment):
                name, version = name_and_version(recipe.name, recipe.environment)
                self.packages.setdefault(name, {}).setdefault(version, set()).add(recipe.path)
                continue
            self.generated[recipe.path] = recipe
            said = [it for name, it in recipe.environment.items() if name not in _TOOLS]
            mentioned = set(REFERENCE.findall(repr([said, recipe.fields["args"]])))
            for each in filter(None, [recipes.get(side, path) for path in recipe.inputs]):
                if not mentioned.isdisjoint(map(start_of, [each.path, *each.outputs.values()])):
                    pending.append(each)
                    if "pathsToLink" in recipe.environment:
                        self.installed.add(name_and_version(each.name, each.environment)[0])


def is_package(name: str, given: Mapping[str, object]) -> bool:
    """Tell a package from a generated file, by a derivation's name and attributes."""
    if any(each in given for each in _CONTENTS):
        return False
    if given.get("pname") and given.get("version"):
        return True
    is_assembled = "buildCommand" in given and not given.get("src")
    return bool(split_version(name)[1]) and not is_assembled


def name_and_version(name: str, given: Mapping[str, object]) -> tuple[str, str]:
    stem, version = given.get("pname"), given.get("version")
    return (str(stem), str(version)) if stem and version else split_version(name)


class ProductComparer(DerivationComparer):
    """`pairs` are the derivations of the two sides. `names` says where outputs are installed."""

    def __init__(
        self, recipes: Recipes, pairs: Sequence[tuple[str, str]], names: dict[str, str]
    ) -> None:
        super().__init__(recipes)
        self._pairs = pairs
        self._names = names
        self._closures = [Closure(recipes, n, [pair[n] for pair in pairs]) for n in (0, 1)]
        self._paired: set[str] = set()

    def is_followed(self, old: str, new: str) -> bool:
        if old in self._closures[0].generated and new in self._closures[1].generated:
            self._paired.update((old, new))
            return True
        return False

    def files(self) -> list[Change]:
        """Return what differs in generated derivations. All but the content of a file is minor."""
        changes = [change for pair in self._pairs for change in self.compare(*pair)]
        for change in changes:
            recipe = self._closures[1].generated[change.details["derivations"]["after"]]
            if (source := change.details.pop("source", None)) is not None:
                name = "/".join([self._names.get(source, name_part(source)), *change.path[3:]])
            else:
                name = self._name(recipe)
                is_file = name != recipe.name and len(recipe.inputs) <= _FEW_INPUTS
                fields = [*_CONTENTS, *["buildCommand"] * is_file]
                change.is_minor = change.path[1:3] not in [["env", each] for each in fields]
            change.details["name"] = name
        return sorted([*changes, *self._unpaired(0), *self._unpaired(1)], key=_by_name)

    def _unpaired(self, side: int) -> list[Change]:
        """Return the files that only one side has."""
        own, other = self._closures[side].generated, self._closures[1 - side].generated
        found = []
        for path, recipe in own.items():
            if path not in other and path not in self._paired:
                for field in [name for name in _CONTENTS if name in recipe.environment][:1]:
                    shots = [ABSENT, ABSENT]
                    shots[side] = recipe.environment[field]
                    found.append(change := Change([recipe.name, "env", field], *shots))
                    change.details["name"] = self._name(recipe)
        return found

    def _name(self, recipe: Recipe) -> str:
        return self._names.get(recipe.outputs.get("out", ""), recipe.name)

    def packages(self) -> list[Change]:
        """Return those that are added, removed, at another version or built differently.

        One that is newly installed counts as added, even if some script has used it before.
        """
        installed = self._closures[0].installed | self._closures[1].installed
        old, new = [
            {n: it for n, it in each.packages.items() if n in each.installed or n not in installed}
            for each in self._closures
        ]
        return [
            Change([name], *[sorted(each[name]) if name in each else ABSENT for each in (old, new)])
            for name in sorted({*old, *new})
            if old.get(name) != new.get(name)
        ]


def _by_name(change: Change) -> str:
    return str(change.details["name"])


def installed_names(config: Lazy) -> dict[str, str]:
    """Return the names that a system gives to store paths: in `/etc`, in homes, and as units."""
    homes = {"~": config, **{f"~{user}": it for user, it in members(config, *HOMES).items()}}
    files = [("/etc", each) for each in members(config, "environment", "etc").values()]
    for folder, home in homes.items():
        files += [(folder, each) for each in members(home, "home", "file").values()]
    names = {
        _path_of(members(each).get("unit")): name
        for name, each in members(config, "systemd", "units").items()
    }
    for folder, each in files:
        if path := _path_of(members(each).get("source")):
            target = text(each, "target")
            names.setdefault(path, target if target.startswith("/") else f"{folder}/{target}")
    names.pop("", None)
    return names


def _path_of(lazy: Lazy) -> str:
    """Return the store path that a value stands for, if the build has needed that value."""
    value = peek(lazy)
    if type(value) is AttrSet:
        value = peek(value.attrs.get("outPath"))
    return value if isinstance(value, str) else ""
