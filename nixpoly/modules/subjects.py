"""Finds what an option path names: an option, or a part of one's value, with its definitions.

Those include the ones that reach an option through its old name or another alias.
"""

from __future__ import annotations

from nixpoly.formats.attr_paths import is_index, join_path
from nixpoly.modules.attempts import attempt, items, member, members, text
from nixpoly.modules.definitions import (
    DEFAULT_PRIORITY,
    FAILED,
    FATES,
    OVERRIDDEN,
    SWITCHED_OFF,
    USED,
    Definition,
    by_name,
    resolve,
    used,
    within,
)
from nixpoly.modules.option_types import (
    SETS_OF,
    accepts,
    alias_target,
    chosen,
    is_alias,
    merged,
    nested,
)
from nixpoly.modules.systems import System, is_option, library_of, open_submodule
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import MissingAttributeError, NixError
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import AttrSet, Lazy, Value, force, make_set

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Sequence

HIDDEN = (
    "This version of the module system shows only the definitions that are used, "
    "and not the lines of all of them."
)

DEFINED, UNSET, FAILING = "defined", "unset", "failing"

_MOST_NAMED = 10


class Subject:
    """The option at a path, or a member of its value. Only an option itself has an `option`."""

    def __init__(
        self, system: System | None, path: list[str], kind: Value, definitions: list[Definition]
    ) -> None:
        self.system = system  # The system or submodule that declares the option.
        self.path = path
        self.kind = kind
        self.definitions = definitions
        self.option: AttrSet | None = None
        self.outer: Subject | None = None  # What it is a part of.
        self.is_complete = True  # If not, the definitions are only those that the option tells.

    def converting_type(self) -> Value:
        """Return the `coercedTo` that the definitions pass through, if there is one."""
        kind = chosen(self.kind, [definition.value for definition in used(self.definitions)])
        return kind if text(kind, "name") == "coercedTo" else None

    def converted(self) -> list[Definition]:
        """Return the definitions as the merging type gets them."""
        kind = self.converting_type()
        return [
            each.changed(value=merged(kind, self.path, [(each.module, each.value)]))
            if each.fate == USED and kind and accepts(nested(kind, "coercedType"), each.value)
            else each
            for each in self.definitions
        ]

    def merging_type(self) -> Value:
        kind = nested(self.converting_type(), "finalType") or self.kind
        return chosen(kind, [definition.value for definition in used(self.converted())])

    def submodule(self) -> System | None:
        """Open the submodule that the definitions make, if that is the type which merges them."""
        kind = self.merging_type()
        if text(kind, "name") != "submodule":
            return None
        return open_submodule(
            self.converting_type() or kind, self.path, self.definitions, self.system
        )

    def attribute(self, name: str) -> Subject | None:
        """Return a member of a set that is no submodule, if anything defines it."""
        kind, path = self.merging_type(), [*self.path, name]
        if text(kind, "name") == "attrTag" and type(tag := nested(kind, name)) is AttrSet:
            return of_option(self.system, tag, path, within(self.definitions, name))
        definitions = attributes(self, name).get(name)
        return Subject(self.system, path, _member_type(kind), definitions) if definitions else None

    def nearest_option(self) -> Subject | None:
        if self.option is not None:
            return self
        return self.outer and self.outer.nearest_option()


def find(system: System, path: Sequence[str]) -> Subject:
    subject = _find_in(system, list(path))
    while len(subject.path) < len(path):
        inner = _inside(subject, list(path[len(subject.path) :]))
        inner.outer, inner.is_complete = subject, inner.is_complete and subject.is_complete
        subject = inner
    subject.definitions += through_aliases(system, tuple(path), subject.definitions)

    def rank(definition: Definition) -> tuple[int, bool]:
        """Hundreds of NixOS' definitions may be switched off, and the user's matter more."""
        fate = definition.fate
        return FATES.index(fate), fate == SWITCHED_OFF and not system.is_own(definition)

    subject.definitions.sort(key=rank)
    return subject


def state_of(option: Lazy) -> str:
    """Tell whether an option has a value, has none, or fails. Its members may fail all the same."""
    if not isinstance(attempt(force, members(option).get("value")), NixError):
        return DEFINED if is_option(option) else FAILING
    return UNSET if member(option, "isDefined") is False else FAILING


def of_option(
    system: System | None, option: AttrSet, path: list[str], given: list[Definition] | None
) -> Subject:
    """Make the subject of a declared option, for which the modules have `given` definitions."""
    definitions = None if given is None else resolve([*default_of(option), *given])
    reported = reported_by(option)
    # Should the two disagree, the module system has rules that are not known here.
    is_complete = definitions is not None and (
        reported is None
        or any(each.fate == FAILED for each in definitions)
        or [each.module for each in reported] == [each.module for each in used(definitions)]
    )
    subject = Subject(
        system, path, member(option, "type"), (definitions if is_complete else reported) or []
    )
    subject.option, subject.is_complete = option, is_complete
    return subject


def elements(subject: Subject) -> list[Definition]:
    """Return a definition for each element of a list, in the order of the merged list."""
    found = []
    for definition in used(subject.converted()):
        for item in items(definition.value):
            found += used(resolve([definition.changed(value=item)], thorough=False))
    return found


def attributes(subject: Subject, only: str | None = None) -> dict[str, list[Definition]]:
    """Return the definitions of each attribute of a set. Without `only`, just of the used sets."""
    definitions = subject.converted() if only is not None else used(subject.converted())
    named = by_name(definitions, only)
    if text(subject.merging_type(), "name") in ("attrs", "unspecified"):  # These merge with `//`.
        return {name: _last_wins(each) for name, each in named.items()}
    return {name: resolve(each, thorough=only is not None) for name, each in named.items()}


def _last_wins(definitions: list[Definition]) -> list[Definition]:
    for loser in used(definitions)[:-1]:
        loser.fate, loser.winner = OVERRIDDEN, used(definitions)[-1]
    return sorted(definitions, key=lambda each: each.fate != USED)


def default_of(option: AttrSet) -> list[Definition]:
    if "default" not in option.attrs:
        return []
    declarers = items(option, "declarations")
    whole = Definition(text(declarers[0]) if declarers else "", None, library_of(option))
    definition = whole.at(option, "default")
    wrapper = {"_type": "override", "priority": DEFAULT_PRIORITY, "content": definition.value}
    return [definition.changed(value=make_set(wrapper), is_default=True)]


def reported_by(option: AttrSet) -> list[Definition] | None:
    """Return the used definitions as the option tells them, or None if that fails."""
    files, values = member(option, "files"), member(option, "definitions")
    if type(files) is not list or type(values) is not list:
        return None
    priority, library = member(option, "highestPrio"), library_of(option)
    return [
        Definition(text(file), value, library).changed(priority=priority)
        for file, value in zip(files, values, strict=False)
    ]


def _find_in(system: System, steps: list[str]) -> Subject:
    """Go down a system's tree of options, to the first option or free-form attribute."""
    group: Lazy = system.options
    path, definitions = list(system.prefix), system.definitions
    for step in steps:
        around, declared = definitions, members(group)
        definitions = None if around is None else within(around, step)
        if step not in declared:
            if system.free_form_type() is None:
                raise _unknown(path, step, declared)
            if not definitions:
                raise _unknown(path, step, {**declared, **by_name(used(around or []))})
            return of_free_form(system, [*path, step], definitions)
        path.append(step)
        group = force(declared[step])  # The error of a declaration is the answer.
        if type(group) is AttrSet and is_option(group):
            return of_option(system, group, path, definitions)
    names = [name for name in sorted(members(group)) if name != "_module"]
    listed = ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
    raise NixError(f"'{join_path(path)}' is no option, but a group of them; it has {listed}")


def of_free_form(system: System, path: list[str], given: list[Definition]) -> Subject:
    """Make the subject of a name that no module declares, in a system that takes any."""
    kind: Value = system.free_form_type()
    for _ in path[len(system.prefix) :]:
        kind = _member_type(chosen(kind, [make_set({})]))
    return Subject(system, path, kind, resolve(given))


def _inside(subject: Subject, steps: list[str]) -> Subject:
    """Go at least one step into the value of an option."""
    step = steps[0]
    if (submodule := subject.submodule()) is not None:
        return _find_in(submodule, steps)
    if is_index(step) and int(step) < len(found := elements(subject)):
        kind = nested(subject.merging_type())
        return Subject(subject.system, [*subject.path, step], kind, [found[int(step)]])
    if (inner := subject.attribute(step)) is None:
        raise _unknown(subject.path, step, by_name(used(subject.definitions)))
    return inner


def _member_type(kind: Value) -> Value:
    name = text(kind, "name")
    return nested(kind) if name in SETS_OF else kind if name == "anything" else None


def _unknown(path: list[str], step: str, known: Collection[str]) -> NixError:
    near = closest(step, known) or [name for name in sorted(known) if name.lower() == step.lower()]
    return MissingAttributeError(
        f"the option '{join_path([*path, step])}' does not exist",
        suggestions=[join_path([*path, name]) for name in near],
    )


def through_aliases(
    system: System, path: tuple[str, ...], definitions: list[Definition]
) -> list[Definition]:
    """Return the user's definitions of aliases that were not passed on.

    Those that were are among the `definitions` already, and get their originals' positions.
    """
    own = list(filter(system.is_own, system.definitions or ()))
    originals = _of_aliases(system.options.attrs, own, path)
    for original in used(originals):
        for each in definitions:
            is_unplaced = each.position is None and not each.is_default
            if is_unplaced and member(each.value) is member(original.value):
                each.position, each.is_exact = original.position, original.is_exact
                break
    return [each for each in originals if each.fate != USED]


@recursive
def _of_aliases(
    group: dict[str, Lazy], definitions: list[Definition], target: tuple[str, ...]
) -> list[Definition]:
    found = []
    for name, given in by_name(definitions).items():
        option = group.get(name)
        if not is_option(option):
            found += _of_aliases(members(option), given, target) if members(option) else []
        elif is_alias(option) and alias_target(option) == target:
            found += resolve(given)
    return found


@recursive
def aliases_in(group: Lazy, target: tuple[str, ...]) -> list[list[str]]:
    """Return the paths of the aliases of an option that one module's `options` declare."""
    if is_option(group):
        return [[]] if is_alias(group) and alias_target(group) == target else []
    return [[n, *rest] for n, inner in members(group).items() for rest in aliases_in(inner, target)]
