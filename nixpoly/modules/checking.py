"""Finds every reason why a system would not build, and its warnings.

Nix stops at the first error. So each of the user's definitions is also evaluated on its own, and if
the system fails, so is each of its files, units and packages.

A byte-order mark is an error here, as it is for Nix. While the system's product fails, any path in
the user's definitions that names a missing file of the project counts as an error. A system without
a product must evaluate in every option that the user defines or declares, unless that has no value.
An error that lies behind another, such as one in a module that cannot be imported, shows once the
first is mended.
"""

from __future__ import annotations

from nixpoly.files.policy import is_within
from nixpoly.modules.assertions import failed_assertions, warnings_of
from nixpoly.modules.attempts import (
    attempt,
    attempt_with_trace,
    items,
    member,
    members,
    message_of,
    quietly,
)
from nixpoly.modules.definition_faults import DefinitionChecker
from nixpoly.modules.definitions import used
from nixpoly.modules.faults import ASSERTION, WARNING, Fault, argument_in, fault_of
from nixpoly.modules.finding import Host
from nixpoly.modules.parts import Part, all_parts, parts_of
from nixpoly.modules.systems import HOMES, System
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.report import render_warning
from nixpoly.runtime.errors import InfiniteRecursionError, NixError, ParseError, ThrownError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.checks import force_attrs, force_string, required
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.values import Lazy, Path, Value, force

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

_STORE = "/nix/store/"
_WARNING_LABEL = "evaluation warning:"
# A product is made of the elements of these lists, and of one attribute of these sets' members.
_LISTS = (("environment", "systemPackages"), ("home", "packages"))
_SETS = (("environment", "etc", "source"), ("systemd", "units", "unit"), ("home", "file", "source"))


def _refuse_mark(source: Source) -> None:
    raise ParseError(
        "Nix cannot parse a file that starts with a byte-order mark; save it as UTF-8 without one",
        Position(source, 0),
    )


# A file is read only once, so an evaluator that checks systems needs these hooks from its start.
AS_STRICT_AS_NIX = Hooks(on_mark=_refuse_mark)


class Verdict:
    """All that is wrong with one system. `product` is the path of its derivation, if it has one."""

    def __init__(self, faults: list[Fault], product: str | None = None) -> None:
        self.faults = faults
        self.product = product
        self.notes: list[str] = []  # They say what could not be looked at.

    @property
    def builds(self) -> bool:
        return not any(each.is_error for each in self.faults)


def check_host(host: Host, root: str | None = None, key: object = None) -> Verdict:
    """Check a system, which may fail before it has any options."""
    system = attempt_with_trace(host.open, root, key)
    if not isinstance(system, NixError):
        return check(system)
    fault = fault_of(system, lambda file: _may_be_own(file, root, system))
    if isinstance(system, InfiniteRecursionError) and (name := argument_in(system)):
        fault.hint = (
            f"If `imports` needs the argument '{name}', it must be given in `specialArgs`, "
            "which home-manager calls `extraSpecialArgs`."
        )
    return Verdict([fault])


def _may_be_own(file: str, root: str | None, error: NixError) -> bool:
    """Without a system, only the error's own trace tells where the module system is."""
    positions = filter(None, [error._position, *[frame._position for frame in error.trace]])
    libraries = {
        each.source.folder for each in positions if each.source.name.endswith("/modules.nix")
    }
    if file.startswith(tuple([f"{each}/" for each in libraries])):
        return False
    return not file.startswith(_STORE) or root is None or file.startswith(f"{root}/")


def check(system: System, parts: list[Part] | None = None) -> Verdict:
    """`parts` are the system's, if the caller has them already."""
    path, logged = system.product_path(), list[str]()
    product = None
    if path is not None:
        marks = current_state().marks
        start = marks and marks.now()
        with current_state().adjusted(log=logged.append):
            product = attempt_with_trace(_derivation_at, system.config, path)
        logged += marks.warnings_since(start) if marks else ()  # Kept values do not warn again.
    with quietly():
        parts = parts_of(system) if parts is None else parts
        verdict = _verdict(system, parts, product)
    verdict.faults += _logged_warnings(logged, verdict.faults)
    if system.definitions is None:
        verdict.notes.append("Its modules cannot be seen, so only its first error is known.")
    return verdict


def _logged_warnings(entries: list[str], known: list[Fault]) -> list[Fault]:
    """Return what `builtins.warn` has said, but for a system's own `warnings`. Traces go on."""
    state, found = current_state(), []
    shown = {_as_shown(render_warning(each.told, from_code=True)) for each in known}
    for entry in map(_as_shown, entries):
        if not entry.startswith(_WARNING_LABEL):
            state.log(entry, may_hold=False)
        elif entry not in shown:
            lines = entry.removeprefix(_WARNING_LABEL).split("\n" + " " * len(_WARNING_LABEL))
            found.append(Fault(WARNING, "\n".join([line.removeprefix(" ") for line in lines])))
            shown.add(entry)
    return found


def _as_shown(entry: str) -> str:
    """Name each file by its real place, which is known only for the alias of an edited flake."""
    state = current_state()
    return state.with_real_places(entry if state.aliases is None else state.aliases.restored(entry))


def _derivation_at(config: Lazy, path: Sequence[str]) -> str:
    for step in (*path, "drvPath"):
        config = required(force_attrs(config), step)
    return current_state().for_host(force_string(config))


def _verdict(system: System, parts: list[Part], product: str | NixError | None) -> Verdict:
    is_built = isinstance(product, str) and system.error is None
    checker = DefinitionChecker(parts, is_thorough=not is_built)
    checker.check(parts)
    if product is None:
        checker.check_declarations(system, system.options, [])
    faults = checker.faults()
    for each in faults if is_built else ():
        each.is_error = False  # The build does not need this definition.
    homes = _homes(system, parts)
    told = [
        each
        for each in _told(system, parts, homes)
        if each.error is None or not checker.accounts_for(each.error)
    ]
    errors: list[object] = [system.error, product]
    if isinstance(product, NixError):
        for config in (system.config, *[home.config for home, _ in homes]):
            errors += [attempt_with_trace(_as_text, each) for each in _ingredients(config)]
        errors += [attempt_with_trace(_as_text, each) for each in _missing_files(system, parts)]
    known = {each.message for each in faults}
    for error in errors:
        is_new = isinstance(error, NixError) and message_of(error) not in known
        if isinstance(error, NixError) and is_new and not checker.accounts_for(error):
            faults.append(fault_of(error, system.is_own_file, parts))
            known.add(faults[-1].message)
    # Whatever tests the assertions throws an error that repeats their messages.
    failed = [each.message for each in told if each.kind == ASSERTION and each.message]
    faults = [each for each in faults if not _repeats(each, failed)]
    placed = {each.message for each in [*faults, *told] if each.places}
    unique: dict[object, Fault] = {}
    for each in [*faults, *told]:
        if each.places or each.message not in placed:
            unique.setdefault(each.identity(), each)
    ordered = sorted(unique.values(), key=lambda each: not each.is_error)
    return Verdict(ordered, product if is_built and isinstance(product, str) else None)


def _repeats(fault: Fault, messages: list[str]) -> bool:
    """A short message may be a part of any other, so it must end a line of what was thrown."""
    thrown, *told = [
        "".join([f"{line.rstrip()}\n" for line in each.split("\n")])
        for each in (fault.message, *messages)
    ]
    return isinstance(fault.error, ThrownError) and any(each in thrown for each in told)


def _homes(system: System, parts: list[Part]) -> list[tuple[System, list[Part]]]:
    """Return the homes within a system that the user has defined, each with its parts."""
    for step in HOMES:
        parts = next((each.parts for each in parts if each.path[-1] == step), [])
    return [(each.submodule, each.parts) for each in parts if each.submodule is not None]


def _told(system: System, parts: list[Part], homes: list[tuple[System, list[Part]]]) -> list[Fault]:
    """Return the failed assertions and the warnings.

    A system repeats those of its homes with a few words before them. The home knows their places.
    """
    outer = [*failed_assertions(system, parts), *warnings_of(system, parts)]
    found = []
    for home, inside in homes:
        real = member(system.config, *home.prefix)
        if real is not None and not outer and "assertions" in members(system.options):
            continue  # That spares evaluating the home a second time.
        for fault in [*failed_assertions(home, inside), *warnings_of(home, inside)]:
            twin = next((each for each in outer if each.message.endswith(fault.message)), None)
            if twin is not None:
                outer.remove(twin)
                fault.message, fault.told = twin.message, twin.told
            found.append(fault)
    return [*outer, *found]


def _ingredients(config: Lazy) -> Iterator[Lazy]:
    for path in _LISTS:
        yield from items(config, *path)
    for group, option, name in _SETS:
        for each in members(config, group, option).values():
            if member(each, "enable") is True:
                yield members(each).get(name, "")


def _missing_files(system: System, parts: list[Part]) -> Iterator[Path]:
    """Yield the paths in the user's definitions that name nothing in their project.

    A path outside of it, such as that of a secret, may be meant for the machine that is built.
    """
    files = current_resources().files
    for part in all_parts(parts):
        for each in used(part.definitions):
            folders = {each.position.source.folder} if each.position else set()
            folders |= {system.root} if system.root else set()
            values = map(member, [each.value, *items(each.value)])
            for path in [value for value in values if type(value) is Path]:
                if is_within(path.text, folders) and attempt(files.probe, path.text) is None:
                    yield path


def _as_text(lazy: Lazy) -> Value:
    return coerce_to_string(force(lazy))
