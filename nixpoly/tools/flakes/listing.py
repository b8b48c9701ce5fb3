"""Lists a flake's outputs as a tree, and evaluates little more than their names."""

from __future__ import annotations

from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError, NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.values import AttrSet, Lazy
from nixpoly.store.store import UnbuiltError
from nixpoly.tools.flakes.attributes import is_own_fault, is_package, members, optional_text, text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

GROUP = "group"
# The reasons for which an output is omitted.
LEGACY, OTHER_SYSTEM, NEEDS_BUILD = "legacy", "other system", "needs a build"

_DEVELOPMENT = "development environment"
_OUTPUTS = {
    "apps": (2, "app"),
    "checks": (2, "derivation"),
    "defaultApp": (1, "app"),
    "defaultPackage": (1, "package"),
    "defaultTemplate": (0, "template"),
    "devShell": (1, _DEVELOPMENT),
    "devShells": (2, _DEVELOPMENT),
    "formatter": (1, "package"),
    "nixosConfigurations": (1, "NixOS configuration"),
    "nixosModule": (0, "NixOS module"),
    "nixosModules": (1, "NixOS module"),
    "overlay": (0, "Nixpkgs overlay"),
    "overlays": (1, "Nixpkgs overlay"),
    "packages": (2, "package"),
    "templates": (1, "template"),
}
"""For each output, how many levels of sets it has, and what lies below them."""
_HIDDEN_IF_EMPTY = {
    **dict.fromkeys(("apps", "checks", "devShells", "legacyPackages", "packages"), 2),
    **dict.fromkeys(("formatter", "nixosConfigurations", "nixosModules", "overlays"), 1),
}


class Output:
    """One node of the tree.

    `kind` is `GROUP` for a set with `members`, or words such as "package". It is None for what is
    `omitted`, for what is not a derivation where one belongs, and for a broken legacy package.
    """

    kind: str | None = None
    omitted: str | None = None
    package_name: str | None = None
    description: str | None = None

    def __init__(self, path: list[str], is_last: bool) -> None:
        self.path = path
        self.is_last = is_last  # It is the last member of its group.
        self.members: list[Output] = []

    def as_json(self) -> dict[str, object]:
        """Return what `nix flake show --json` has for this node and all below it."""
        if self.kind in (None, GROUP):
            return {member.path[-1]: member.as_json() for member in self.members}
        if self.package_name is not None:
            description = self.description or ""
            return {"type": "derivation", "name": self.package_name, "description": description}
        described = {} if self.description is None else {"description": self.description}
        return {"type": str(self.kind).lower().replace(" ", "-"), **described}


def list_outputs(
    outputs: AttrSet,
    *,
    all_systems: bool = False,
    legacy: bool = False,
    describe_packages: bool = True,
    on_step: Callable[[str], None] = lambda text: None,
    on_output: Callable[[Output], None] = lambda output: None,
) -> Output:
    """Return the root of the tree. `on_output` gets each node to show, before its members.

    Without `legacy`, the members of `legacyPackages` are omitted.
    """
    root = Output([], True)
    _Lister(all_systems, legacy, describe_packages, on_step, on_output).group(outputs, root)
    return root


class _Lister:
    """Each method evaluates a value, and fills in its `Output`."""

    def __init__(
        self,
        all_systems: bool,
        legacy: bool,
        describe_packages: bool,
        on_step: Callable[[str], None],
        on_output: Callable[[Output], None],
    ) -> None:
        self._all_systems = all_systems
        self._with_legacy = legacy
        self._describe_packages = describe_packages
        self._on_step = on_step
        self._on_output = on_output

    def group(self, lazy: Lazy, output: Output) -> None:
        self._found(output, GROUP)
        path, attrs = output.path, members(lazy, output.path)
        names = [name for name in sorted(attrs) if _has_content(attrs[name], [*path, name])]
        for name in names:
            output.members.append(Output([*path, name], name == names[-1]))
            self._visit(attrs[name], output.members[-1])

    def _visit(self, lazy: Lazy, output: Output) -> None:
        path = output.path
        self._on_step(f"evaluating '{'.'.join(path)}'")
        levels, kind = _OUTPUTS.get(path[0], (0, "unknown"))
        if len(path) <= levels:
            self.group(lazy, output)
            return
        try:
            if path[0] == "legacyPackages":
                self._legacy(lazy, output)
            elif path[0] != "hydraJobs":
                self._leaf(lazy, output, kind)
            elif is_package(lazy, path):
                self._package(lazy, output, "derivation")
            else:
                self.group(lazy, output)
        except UnbuiltError:
            self._omit(output, NEEDS_BUILD)
        except NixError as error:
            if not (path[0] == "legacyPackages" and is_own_fault(error)):
                raise
            output.kind = None

    def _legacy(self, lazy: Lazy, output: Output) -> None:
        path = output.path
        if len(path) > 1 and not self._with_legacy:
            self._omit(output, LEGACY)
        elif len(path) == 1 or self._is_wanted(output):
            if len(path) > 1 and is_package(lazy, path):
                self._package(lazy, output, "package")
            elif len(path) <= 2:
                self.group(lazy, output)

    def _leaf(self, lazy: Lazy, output: Output, kind: str) -> None:
        path = output.path
        if kind in ("derivation", "package", _DEVELOPMENT):
            if not self._is_wanted(output):
                return
            if is_package(lazy, path):
                self._package(lazy, output, kind)
            else:
                warn(f"{'.'.join(path)}.name is not a derivation")
            return
        if kind == "app":
            output.description = optional_text(lazy, path, "meta", "description")
            if optional_text(lazy, path, "type") != "app":
                raise EvalError(f"'{'.'.join(path)}' is not an app definition")
        elif kind == "template":
            output.description = text(lazy, path, "description")
        self._found(output, kind)

    def _package(self, lazy: Lazy, output: Output, kind: str) -> None:
        output.package_name = text(lazy, output.path, "name")
        if self._describe_packages:
            output.description = optional_text(lazy, output.path, "meta", "description")
        self._found(output, kind)

    def _is_wanted(self, output: Output) -> bool:
        if self._all_systems or output.path[1] == current_state().system():
            return True
        self._omit(output, OTHER_SYSTEM)
        return False

    def _found(self, output: Output, kind: str) -> None:
        output.kind = kind
        self._on_output(output)

    def _omit(self, output: Output, reason: str) -> None:
        output.kind, output.omitted = None, reason
        self._on_output(output)


def _has_content(lazy: Lazy, path: list[str]) -> bool:
    """Frameworks make empty sets in order to stay lazy, and nobody wants to see those."""
    if len(path) > _HIDDEN_IF_EMPTY.get(path[0], 0):
        return True
    try:
        for name, member in sorted(members(lazy, path).items()):
            if _has_content(member, [*path, name]):
                return True
    except NixError as error:
        if not is_own_fault(error):
            raise
        return True
    return False
