"""`nix flake check`: goes through a flake's outputs, and has each checked as its kind demands."""

from __future__ import annotations

from nixpoly.cli.diagnostics import report_failure
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.cli.nix.locks import lock_flake, named_flake
from nixpoly.runtime.boundary import as_nix_error
from nixpoly.runtime.checks import force_attrs
from nixpoly.runtime.deep import members_in_order
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import NixError, is_hard_limit, within
from nixpoly.runtime.origins import attr_position
from nixpoly.runtime.values import AttrSet, Lazy, force, is_derivation
from nixpoly.tools.flakes import output_checks as checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.positions import Position
    from nixpoly.runtime.settings import Settings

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


def run(options: NixOptions, settings: Settings) -> None:
    def check(call: Invocation) -> None:
        flake = lock_flake(call, named_flake(options), configure=True)
        call.log("evaluating flake...")
        _Checker(call).check(flake.outputs())

    invoke(options, settings, check)


class _Checker:
    def __init__(self, call: Invocation) -> None:
        self._call = call
        self._system = call.interpreter.system()
        self._has_errors = False
        self._omitted: set[str] = set()
        self._to_build: dict[str, str] = {}  # The derivations of `checks`, by attribute.

    def check(self, outputs: AttrSet) -> None:
        for name, _ in sorted(members_in_order(outputs), key=lambda each: each[0] != "hydraJobs"):
            position = attr_position(outputs, name)
            self._attempt(f"flake output '{name}'", position, self._output, outputs, name)
        if self._has_errors:
            raise NixError("some errors were encountered during the evaluation")
        if self._omitted:
            warn(
                f"The check omitted these incompatible systems: {', '.join(sorted(self._omitted))}"
                "\nUse '--all-systems' to check all."
            )
        if self._call.options.build and (left := self._unbuilt()):
            raise NixError(
                "the flake evaluates, but nixpoly never builds, and these checks are left to build:"
                f"\n{''.join(left)}Pass '--no-build' to check only that the flake evaluates."
            )
        self._call.say("all checks evaluate; nothing was built")

    def _unbuilt(self) -> list[str]:
        store = self._call.interpreter.resources.store
        return [
            f"  {name} ({path})\n"
            for name, path in sorted(self._to_build.items())
            if not all(each and store.has(each) for each in store.derivation(path).outputs.values())
        ]

    def _attempt(
        self,
        what: str,
        position: Position | None,
        check: Callable[..., object],
        a: object,
        b: object,
    ) -> None:
        """Call `check` on `a` and `b`. With `--keep-going`, its error is only reported."""
        self._call.log(f"checking {what}...")
        try:
            check(a, b)
        except (NixError, RecursionError) as failure:
            error = failure if isinstance(failure, NixError) else as_nix_error(failure)
            self._report(within(error, f"while checking {what}", position, always=True))

    def _report(self, error: NixError) -> None:
        if is_hard_limit(error) or not self._call.options.keep_going:
            raise error from None
        self._has_errors = True
        self._call.progress.clear()
        report_failure(as_nix_error(error), self._call.options)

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
        if self._call.options.all_systems or system == self._system:
            return True
        self._omitted.add(system)
        return False

    def _leaf(self, lazy: Lazy, path: list[str]) -> None:
        name = ".".join(path)
        derivation = _CHECKS[_OUTPUTS[path[0]][-1]](lazy, name)
        if derivation is not None:
            self._call.log(f"derivation evaluated to {derivation}")
        if path[0] == "checks":
            if derivation is None:
                raise NixError(f"'{name}.drvPath' does not exist")
            if path[1] == self._system:
                self._to_build[name] = derivation

    def _jobs(self, lazy: Lazy, name: str) -> None:
        jobs = force_attrs(lazy)
        if is_derivation(jobs):
            raise NixError("jobset should not be a derivation at top-level")
        for key, member in members_in_order(jobs):
            is_job = is_derivation(force_attrs(member))
            what = f"the {'derivation' if is_job else 'Hydra jobset'} '{name}.{key}'"
            check = checks.derivation if is_job else self._jobs
            self._attempt(what, attr_position(jobs, key), check, member, f"{name}.{key}")
