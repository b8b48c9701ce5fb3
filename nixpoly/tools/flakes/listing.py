"""`nix flake show`: a tree of a flake's outputs, which evaluates no more than their names."""

from __future__ import annotations

from nixpoly.cli.nix.invocation import Invocation, bold, invoke
from nixpoly.cli.nix.locks import lock_flake, named_flake
from nixpoly.cli.nix.trees import branches
from nixpoly.fetch.documents import write_document
from nixpoly.flakes.locked import complete
from nixpoly.runtime.diagnostics.report import GREEN, MAGENTA, paint
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError, NixError
from nixpoly.runtime.literals import show_name
from nixpoly.runtime.values import Lazy
from nixpoly.store.store import UnbuiltError
from nixpoly.tools.flakes.attributes import is_own_fault, is_package, members, optional_text, text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings

    Shown: TypeAlias = dict[str, Any]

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


def run(options: NixOptions, settings: Settings) -> None:
    def show(call: Invocation) -> None:
        flake = lock_flake(call, named_flake(options))
        if not options.json and "ref" not in flake.root.locked.source:
            complete([flake.root])
        shown = _Tree(call).branch(flake.outputs(), [], bold(str(flake.root.locked)), "")
        if options.json:
            call.print_json(write_document(shown))

    invoke(options, settings, show)


class _Tree:
    """Each method prints a value's lines, which start with `head`, and returns its JSON."""

    def __init__(self, call: Invocation) -> None:
        self._call = call
        self._options = call.options

    def _print(self, line: str) -> None:
        if not self._options.json:
            self._call.print_styled(line)

    def branch(self, lazy: Lazy, path: list[str], head: str, margin: str) -> Shown:
        self._print(head)
        attrs = members(lazy, path)
        names = [name for name in sorted(attrs) if _has_content(attrs[name], [*path, name])]
        shown = {}
        for name, line, below in branches(names, margin):
            head = paint(line, GREEN, True) + bold(show_name(name))
            shown[name] = self._visit(attrs[name], [*path, name], head, below)
        return shown

    def _visit(self, lazy: Lazy, path: list[str], head: str, margin: str) -> Shown:
        self._call.doing(f"evaluating '{'.'.join(path)}'")
        levels, kind = _OUTPUTS.get(path[0], (0, "unknown"))
        if len(path) <= levels:
            return self.branch(lazy, path, head, margin)
        try:
            if path[0] == "legacyPackages":
                return self._legacy(lazy, path, head, margin)
            if path[0] == "hydraJobs":
                if is_package(lazy, path):
                    return self._package(lazy, path, head, "derivation")
                return self.branch(lazy, path, head, margin)
            return self._leaf(lazy, path, head, kind)
        except UnbuiltError:
            self._omit(path, head, "due to use of import from derivation")
        except NixError as error:
            if not (path[0] == "legacyPackages" and is_own_fault(error)):
                raise
        return {}

    def _legacy(self, lazy: Lazy, path: list[str], head: str, margin: str) -> Shown:
        if len(path) > 1 and not self._options.legacy:
            self._omit(path, head, "(use '--legacy' to show)")
        elif len(path) == 1 or self._is_wanted(path, head):
            if len(path) > 1 and is_package(lazy, path):
                return self._package(lazy, path, head, "package")
            if len(path) <= 2:
                return self.branch(lazy, path, head, margin)
        return {}

    def _leaf(self, lazy: Lazy, path: list[str], head: str, kind: str) -> Shown:
        if kind == "app":
            description = optional_text(lazy, path, "meta", "description")
            if optional_text(lazy, path, "type") != "app":
                raise EvalError(f"'{'.'.join(path)}' is not an app definition")
            said = "no description" if description is None else description
            self._print(f"{head}: app: {bold(said)}")
            return {"type": "app", **({} if description is None else {"description": description})}
        if kind == "template":
            description = text(lazy, path, "description")
            self._print(f"{head}: template: {bold(description)}")
            return {"type": "template", "description": description}
        if kind not in ("derivation", "package", _DEVELOPMENT):
            self._print(f"{head}: {paint(kind, MAGENTA, True)}")
            return {"type": kind.lower().replace(" ", "-")}
        if self._is_wanted(path, head):
            if is_package(lazy, path):
                return self._package(lazy, path, head, kind)
            warn(f"{'.'.join(path)}.name is not a derivation")
        return {}

    def _package(self, lazy: Lazy, path: list[str], head: str, kind: str) -> Shown:
        name = text(lazy, path, "name")
        self._print(f"{head}: {kind} '{name}'")
        description = self._options.json and optional_text(lazy, path, "meta", "description")
        return {"type": "derivation", "name": name, "description": description or ""}

    def _is_wanted(self, path: list[str], head: str) -> bool:
        if self._options.all_systems or path[1] == self._call.interpreter.system():
            return True
        self._omit(path, head, "(use '--all-systems' to show)")
        return False

    def _omit(self, path: list[str], head: str, reason: str) -> None:
        self._print(f"{head} {paint('omitted', MAGENTA, True)} {reason}")
        if self._options.json:
            warn(f"{'.'.join(path)} omitted {reason}")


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
