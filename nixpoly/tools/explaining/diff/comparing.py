"""Compares two values: each host in them as a system, and all the rest as plain values.

A flake among the operands makes the evaluation pure. A folder with both `default.nix` and
`flake.nix` is a flake if the other operand is one, or if it ends in `#`. Each host takes about as
long as evaluating its two sides, and hosts take turns in memory.
"""

from __future__ import annotations

from contextlib import ExitStack

from nixpoly.formats.attr_paths import join_path
from nixpoly.modules.attempts import attempt, member, members, quietly
from nixpoly.modules.finding import SYSTEM_SETS, Host, has_modules, hosts_in
from nixpoly.modules.probing import Runs
from nixpoly.modules.snapshots import ABSENT, EVERYTHING, failure, option_snapshot
from nixpoly.modules.systems import collecting_modules
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.values import Lazy, NixList, Value, delay, force, is_derivation
from nixpoly.system.process.collector import Growth
from nixpoly.tools.evaluating.derivations import derivation_path
from nixpoly.tools.evaluating.inputs import Input
from nixpoly.tools.explaining.diff.changes import (
    ADDED,
    CHANGED,
    REMOVED,
    UNCHANGED,
    Change,
    Diff,
    Edit,
    Outcome,
    first_few,
    named,
)
from nixpoly.tools.explaining.diff.defined import Defined
from nixpoly.tools.explaining.diff.derivations import DerivationComparer, Recipes
from nixpoly.tools.explaining.diff.sides import Side
from nixpoly.tools.explaining.diff.sources import Sources, folders_of
from nixpoly.tools.explaining.diff.systems import SYSTEM, compare_systems
from nixpoly.tools.explaining.diff.values import ValueComparer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from contextlib import AbstractContextManager
    from typing import TypeAlias

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.positions import Source
    from nixpoly.tools.explaining.diff.changes import Steps

    Hosts: TypeAlias = dict[Steps, Host]


def side_of(interpreter: Interpreter, root: Input, evaluate: Callable[[], Value]) -> Side:
    """Make the side whose value `evaluate` takes from an input."""
    side = Side(evaluate)
    side.root = root.project_root(interpreter)
    side.entry = root.source(interpreter)
    return side


def compare(old: Side, new: Side) -> Diff:
    marked: list[Source] = []
    with ExitStack() as stack:
        for side in (old, new):
            stack.enter_context(side.ask(_noting_marks, marked))
        diff = _compare((old, new))
    if marked and diff.hosts:
        names = first_few(sorted({each.shown for each in marked}))
        diff.notes.append(f"Nix cannot parse files that start with a byte-order mark: {names}.")
    return diff


def _noting_marks(marked: list[Source]) -> AbstractContextManager[None]:
    return current_state().hooked(Hooks(on_mark=marked.append))


def _compare(sides: tuple[Side, Side]) -> Diff:
    diff = Diff()
    values, hosts = zip(*[side.ask(_value_and_hosts, side) for side in sides], strict=True)
    hosts = _real_hosts(sides, hosts)
    recipes, plain = Recipes(sides), []
    if (() in hosts[0]) != (() in hosts[1]):
        shots = [
            SYSTEM if () in own else side.ask(option_snapshot, value)
            for side, value, own in zip(sides, values, hosts, strict=True)
        ]
        diff.changes = _with_causes([Change([], *shots)])
        return diff
    if () not in hosts[0]:
        plain = _plain_changes(sides, values, hosts, recipes, diff)
    growth, untraced, notes = Growth(), dict[Edit, None](), dict[str, list[str]]()
    for path, pair in _paired(sides, values, hosts):
        if diff.hosts:  # Each host takes the memory of the one before it.
            for side in sides:
                side.ask(_forget_systems)
        growth.collect()
        with ExitStack() as stack:
            for side in sides:
                stack.enter_context(side.ask(quietly))
            found = _compare_host(sides, path, pair, recipes)
        for kind in ("changes", "files", "packages"):
            for change in getattr(found, kind):
                change.hosts = [join_path(path)]
            getattr(diff, kind).extend(getattr(found, kind))
        diff.hosts += found.hosts
        for note in found.notes:
            notes.setdefault(note, []).append(join_path(path))
        untraced |= dict.fromkeys(found.untraced)
        diff.modules |= found.modules
    diff.notes += [_about(note, ", ".join(names)) for note, names in notes.items()]
    if any(each.kind == CHANGED for each in diff.hosts):
        untraced |= dict.fromkeys(_edits_beside(sides, diff.modules))
    diff.changes = [*_with_causes(_merged(diff.changes)), *plain]
    diff.files, diff.packages = _merged(diff.files), _merged(diff.packages)
    causes = {change.edit for change in diff.changes}
    if places := [f"{it.name}:{it.line}" for it in untraced if it not in causes]:
        diff.notes.append(f"No change could be traced to these edits: {first_few(places)}.")
    return diff


def _edits_beside(sides: tuple[Side, Side], modules: set[str]) -> list[Edit]:
    """Return the edits in the project's other files that were evaluated, for whichever host."""
    sources = Sources(sides, folders_of(sides, [(), ()]), [None, None])
    tops = [top for top in sources.evaluated(1) if top.source.name not in modules]
    # A piece that was removed is in the old outline alone.
    names = {sides[1].name_of(top.source.name) for top in tops if top not in sources.entries[1]}
    return [edit for edit in dict.fromkeys(sources.edits.values()) if edit.name in names]


def _about(note: str, hosts: str) -> str:
    """In a note, all names come after the first colon."""
    return f"{note[:-1]} on{':' * (': ' not in note)} {hosts}." if hosts else note


def _value_and_hosts(side: Side) -> tuple[Lazy, list[Host]]:
    """A value that fails is an error, unless it is a system that has tested its own assertions."""
    begun: list[NixList] = []
    with collecting_modules(begun):
        value = attempt(side.evaluate)
    if isinstance(value, NixError):
        host = Host([], delay(lambda _: side.evaluate(), None), begun)
        if not begun or isinstance(attempt(host.open, side.root, object()), NixError):
            side.evaluate()
        return host.lazy, [host]
    if is_derivation(value):  # One that fails as a whole leaves nothing to compare.
        derivation_path(value)
        return value, []
    return value, hosts_in(value)


def _real_hosts(sides: tuple[Side, Side], found: Sequence[list[Host]]) -> tuple[Hosts, Hosts]:
    """A member that fails counts as a host only where hosts are expected, or beside a real one."""
    outcomes = [
        [side.ask(_tried, host) for host in hosts] for side, hosts in zip(sides, found, strict=True)
    ]
    real = {
        host
        for side, pairs in zip(sides, outcomes, strict=True)
        for host, value in pairs
        if not isinstance(value, NixError) and side.ask(has_modules, value)
    }

    def counts(host: Host, value: object) -> bool:
        is_expected = bool(real) or not host.path or host.path[0] in SYSTEM_SETS
        return host in real or (isinstance(value, NixError) and is_expected)

    old, new = [{tuple(h.path): h for h, value in pairs if counts(h, value)} for pairs in outcomes]
    return old, new


def _tried(host: Host) -> tuple[Host, Value | NixError]:
    """Return a host with its value or error. One that fails keeps the modules that it has begun."""
    begun: list[NixList] = []
    with collecting_modules(begun):
        value = attempt(force, host.lazy)
    is_new = begun and isinstance(value, NixError)
    return Host(host.path, host.lazy, begun) if is_new else host, value


def _plain_changes(
    sides: tuple[Side, Side],
    values: Sequence[Lazy],
    hosts: Sequence[Hosts],
    recipes: Recipes,
    diff: Diff,
) -> list[Change]:
    """Compare all but the hosts, and add to those the systems that lie deeper."""
    paths = {*hosts[0], *hosts[1]}
    comparer = ValueComparer(sides, is_option=bool(paths))
    comparer.left_out, comparer.folders = paths, folders_of(sides, [(), ()])
    derivations, plain, deeper = DerivationComparer(recipes), [], []
    around_hosts = _around(paths)
    pairs = comparer.differences((), (values[0], values[1]), EVERYTHING)
    for pair in pairs:
        if pair.path in around_hosts and any(lazy is ABSENT for lazy in pair.lazies):
            side = int(pair.lazies[0] is ABSENT)  # It has a set of hosts, and maybe more in that.
            for name, lazy in sorted(sides[side].ask(members, pair.lazies[side]).items()):
                if (path := (*pair.path, name)) not in paths:
                    lazies = (ABSENT, lazy) if side else (lazy, ABSENT)
                    pairs += comparer.differences(path, lazies, EVERYTHING)
            continue
        if lone := [n for n in (0, 1) if sides[n].ask(_is_system, pair.lazies[n])]:
            hosts[lone[0]][pair.path] = Host(list(pair.path), pair.lazies[lone[0]])
            continue
        found = []
        for each in pair.derivations * pair.is_derivation:
            found += derivations.compare(*each)
        for change in found:
            change.path = [*pair.path, *change.path]
        deeper += found
        plain += [] if found else [comparer.change_of(pair)]
    for pair in comparer.systems:
        for side in (0, 1):
            hosts[side][pair.path] = Host(list(pair.path), pair.lazies[side])
    diff.notes += comparer.notes(bool(plain or deeper))
    if comparer.opaque:
        what = "Functions, errors and package sets" if paths else "Functions and errors"
        diff.notes.append(f"{what} were not compared: {named(comparer.opaque)}.")
    return sorted([*plain, *deeper], key=Change.is_only_of_hashes)


def _around(paths: Iterable[Steps]) -> set[Steps]:
    return {path[:length] for path in paths for length in range(len(path))}


def _is_system(lazy: Lazy) -> bool:
    return has_modules(member(lazy))


def _paired(
    sides: tuple[Side, Side], values: Sequence[Lazy], hosts: Sequence[Hosts]
) -> list[tuple[Steps, list[Host | None]]]:
    """If a whole set of hosts fails, that is the other side of each host that it would hold."""
    paths = sorted({*hosts[0], *hosts[1]})
    around = _around(paths)
    found = []
    for path in [each for each in paths if each not in around]:
        outward = [path[:length] for length in range(len(path), -1, -1)]
        pair = [next(filter(None, map(each.get, outward)), None) for each in hosts]
        for n in [n for n in (0, 1) if pair[n] is None]:  # It may have become another value.
            owner = sides[n].ask(members, values[n], *path[:-1])
            pair[n] = Host(list(path), owner[path[-1]]) if path[-1] in owner else None
        found.append((path, pair))
    return found


def _forget_systems() -> None:
    """An incremental evaluator keeps them, to be quick after the next edit."""
    if (state := current_state()).marks is None:
        state.memos.pop(Runs, None)


def _compare_host(
    sides: tuple[Side, Side], path: Steps, pair: Sequence[Host | None], recipes: Recipes
) -> Diff:
    defined = [Defined(side.root) for side in sides]
    for number, host in enumerate(pair):
        if host is not None and pair[1] is not None:  # One that is removed need not be evaluated.
            sides[number].ask(defined[number].read, host, (Side, number, path))
    errors = sides[0].ask(defined[0].errors), sides[1].ask(defined[1].errors)
    if all(pair):
        diff = compare_systems(sides, defined, recipes)
        kind = CHANGED if diff.changes else UNCHANGED
    else:
        diff, kind = Diff(), ADDED if pair[1] else REMOVED
        after = failure("\n\n".join(errors[1])) if errors[1] else SYSTEM
        change = Change(list(path), *((ABSENT, after) if pair[1] else (SYSTEM, ABSENT)))
        change.edit = _edit_naming(sides, path[-1], int(kind == ADDED))
        change.details |= change.edit.place() if change.edit else {}
        change.is_minor = change.edit is None
        diff.changes.append(change)
    diff.hosts.append(Outcome(join_path(path), kind, errors))
    return diff


def _edit_naming(sides: tuple[Side, Side], name: str, side: int) -> Edit | None:
    """Return the edit that has added or removed the name of a host in the source that has them."""
    sources = Sources(sides, folders_of(sides, [(), ()]), [[], []])
    for piece in [each for top in sources.entries[side] for each in top.pieces()]:
        if piece in sources.edits and (name == piece.name or (name,) in dict(piece.words)):
            return sources.edits[piece]
    return None


def _merged(changes: list[Change]) -> list[Change]:
    """Make one change of those that are the same for several hosts."""
    found: dict[object, Change] = {}
    for change in changes:
        key = change.edit, repr({**change.fields(), "hosts": None, "via": None})
        if found.setdefault(key, change) is not change:
            found[key].hosts = list(dict.fromkeys([*found[key].hosts, *change.hosts]))
    return list(found.values())


def _with_causes(changes: list[Change]) -> list[Change]:
    """Mark the first change at the line of each edit as its cause, and put the causes first."""
    hosts: dict[Edit, dict[str, None]] = {}
    places = set()
    for change in changes:
        place = [change.details.get(name) for name in ("file", "line")]
        change.details["cause"] = change.edit is not None and (change.edit, *place) not in places
        places.add((change.edit, *place))
        if change.edit is not None:
            hosts.setdefault(change.edit, {}).update(dict.fromkeys(filter(None, change.hosts)))
    for change in changes:
        if (edit := change.edit) is not None:
            change.details["edit"] = {
                **edit.place(),
                "file": edit.name,
                "removed": edit.is_removed,
                "hosts": sorted(hosts[edit]),
            }
    return sorted(
        changes,
        key=lambda it: (not it.details["cause"], not it.edit, it.is_only_of_hashes(), it.is_minor),
    )
