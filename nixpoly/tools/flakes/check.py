"""Checks that each of a flake's outputs evaluates, and is what its kind demands."""

from __future__ import annotations

from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import NixError, is_hard_limit, within
from nixpoly.runtime.evaluation.boundary import as_nix_error, leaving
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.operations.deep import members_in_order
from nixpoly.runtime.values import AttrSet, Lazy, force, is_derivation
from nixpoly.runtime.values.origins import attr_position
from nixpoly.tools.flakes import output_checks as checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.runtime.positions import Position

_CHECKS: dict[str, Callable[[Lazy, str], str | None]] = {
    "app": checks.app,
    "bundler": checks.bundler,
    "derivation": checks.derivation,
    "NixOS configuration": checks.configuration,
    "NixOS module": checks.module,
    "overlay": checks.overlay,
    "template": checks.template,
}
_SYSTEM, _NAME = "system", "name"
_OUTPUTS: dict[str, tuple[str, ...]] = {
    "apps": (_SYSTEM, _NAME, "app"),
    "bundlers": (_SYSTEM, _NAME, "bundler"),
    "checks": (_SYSTEM, _NAME, "derivation"),
    "defaultApp": (_SYSTEM, "app"),
    "defaultBundler": (_SYSTEM, "bundler"),
    "defaultPackage": (_SYSTEM, "derivation"),
    "defaultTemplate": ("template",),
    "devShell": (_SYSTEM, "derivation"),
    "devShells": (_SYSTEM, _NAME, "derivation"),
    "formatter": (_SYSTEM, "derivation"),
    "legacyPackages": (_SYSTEM,),
    "nixosConfigurations": (_NAME, "NixOS configuration"),
    "nixosModule": ("NixOS module",),
    "nixosModules": (_NAME, "NixOS module"),
    "overlay": ("overlay",),
    "overlays": (_NAME, "overlay"),
    "packages": (_SYSTEM, _NAME, "derivation"),
    "templates": (_NAME, "template"),
    **dict.fromkeys(("darwinConfigurations", "darwinModules", "flakeModule", "flakeModules"), ()),
    **dict.fromkeys(("herculesCI", "homeConfigurations", "homeModule", "homeModules"), ()),
    **dict.fromkeys(("lib", "nixopsConfigurations"), ()),
}
"""The shape of each output: what its levels of sets are named by, and what lies below them."""
_REPLACEMENTS = {
    "defaultApp": "apps.<system>.default",
    "defaultBundler": "bundlers.<system>.default",
    "defaultPackage": "packages.<system>.default",
    "defaultTemplate": "templates.default",
    "devShell": "devShells.<system>.default",
    "nixosModule": "nixosModules.default",
    "overlay": "overlays.default",
}


class CheckReport:
    def __init__(self) -> None:
        self.has_errors = False
        self.omitted_systems: set[str] = set()
        self.checks: dict[str, str] = {}  # This system's `checks`: derivation paths by attribute.

    def unbuilt_checks(self) -> dict[str, str]:
        """Return those of the `checks` with an output in neither the store nor a trusted cache."""
        resources = current_resources()
        store = resources.store

        def is_built(path: str | None) -> bool:
            return bool(path and (store.has(path) or resources.outputs.is_in_a_binary_cache(path)))

        return {
            name: path
            for name, path in sorted(self.checks.items())
            if not all(map(is_built, store.derivation(path).outputs.values()))
        }


def check_outputs(
    outputs: AttrSet,
    *,
    all_systems: bool = False,
    on_step: Callable[[str], None] = lambda text: None,
    on_error: Callable[[NixError], None] | None = None,
) -> CheckReport:
    """Check a flake's outputs, and tell `on_step` of each step.

    Without `on_error`, the first error is raised. With it, that gets each error, and the check
    goes on unless a limit has been reached.
    """
    checker = _Checker(all_systems, on_step, on_error)
    checker.check(outputs)
    return checker.report


class _Checker:
    def __init__(
        self,
        all_systems: bool,
        on_step: Callable[[str], None],
        on_error: Callable[[NixError], None] | None,
    ) -> None:
        self._all_systems = all_systems
        self._on_step = on_step
        self._on_error = on_error
        self._system = current_state().system()
        self.report = CheckReport()

    def check(self, outputs: AttrSet) -> None:
        state = current_state()
        is_chosen = state.settings.is_given("allow_import_from_derivation")
        for name, _ in sorted(members_in_order(outputs), key=lambda each: each[0] != "hydraJobs"):
            # As in Nix, since Hydra would refuse to read an output.
            changes = {} if is_chosen else {"allow_import_from_derivation": name != "hydraJobs"}
            position = attr_position(outputs, name)
            with state.adjusted(**changes):
                self._attempt(f"flake output '{name}'", position, self._output, outputs, name)

    def _attempt(
        self,
        what: str,
        position: Position | None,
        check: Callable[..., object],
        a: object,
        b: object,
    ) -> None:
        """Call `check` on `a` and `b`. If it fails, report that with a frame for `what`."""
        self._on_step(f"checking {what}...")
        try:
            check(a, b)
        except (NixError, RecursionError) as failure:
            error = failure if isinstance(failure, NixError) else as_nix_error(failure)
            self._report(within(error, f"while checking {what}", position, always=True))

    def _report(self, error: NixError) -> None:
        if is_hard_limit(error) or self._on_error is None:
            raise error from None
        self.report.has_errors = True
        self._on_error(leaving(error, current_state()))

    def _output(self, outputs: AttrSet, name: str) -> None:
        value = force(outputs.attrs[name])
        if name in _REPLACEMENTS:
            better = _REPLACEMENTS[name]
            warn(f"flake output attribute '{name}' is deprecated; use '{better}' instead")
        if name == "hydraJobs":
            self._jobs(value, name)
        elif name in _OUTPUTS:
            self._descend(value, [name], _OUTPUTS[name], attr_position(outputs, name))
        else:
            warn(f"unknown flake output '{name}'")

    def _descend(
        self, lazy: Lazy, path: list[str], shape: tuple[str, ...], position: Position | None
    ) -> None:
        if len(shape) == 1 and shape[0] in _CHECKS:
            self._attempt(f"the {shape[0]} '{'.'.join(path)}'", position, self._leaf, lazy, path)
        elif shape:
            owner = force_attrs(lazy)
            for name, member in members_in_order(owner):
                place = attr_position(owner, name)
                if shape[0] == _NAME or self._is_wanted(name, place):
                    self._descend(member, [*path, name], shape[1:], place)

    def _is_wanted(self, system: str, position: Position | None) -> bool:
        if "-" not in system:
            self._report(NixError(f"'{system}' is not a valid system type", position))
        if self._all_systems or system == self._system:
            return True
        self.report.omitted_systems.add(system)
        return False

    def _leaf(self, lazy: Lazy, path: list[str]) -> None:
        name = ".".join(path)
        derivation = _CHECKS[_OUTPUTS[path[0]][-1]](lazy, name)
        if derivation is not None:
            self._on_step(f"derivation evaluated to {derivation}")
        if path[0] == "checks":
            if derivation is None:
                raise NixError(f"'{name}.drvPath' does not exist")
            if path[1] == self._system:
                self.report.checks[name] = derivation

    def _jobs(self, lazy: Lazy, name: str) -> None:
        jobs = force_attrs(lazy)
        if is_derivation(jobs):
            raise NixError("jobset should not be a derivation at top-level")
        for key, member in members_in_order(jobs):
            is_job = is_derivation(force_attrs(member))
            what = f"the {'derivation' if is_job else 'Hydra jobset'} '{name}.{key}'"
            check = checks.derivation if is_job else self._jobs
            self._attempt(what, attr_position(jobs, key), check, member, f"{name}.{key}")
