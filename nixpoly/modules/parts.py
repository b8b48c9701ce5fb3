"""The tree of all that the user has defined in a system, down into submodules, sets and lists.

It starts from the user's own modules, so its cost does not grow with the thousands of others. Of
their definitions it knows only those that are used. `subjects.find` knows them all.
"""

from __future__ import annotations

from functools import cached_property

from nixpoly.modules.attempts import attempt, items, member, members, text
from nixpoly.modules.definitions import OVERRIDDEN, USED, Definition, by_name, resolve, used
from nixpoly.modules.option_types import SETS_OF, alias_target, is_alias, nested
from nixpoly.modules.subjects import Subject, default_of, of_free_form, reported_by
from nixpoly.modules.systems import System, is_option
from nixpoly.modules.wording import entry_step
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import AttrSet, Lazy, force

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

# A name is a group of options, an option, or a member of an option's value or of a free-form
# module. Or else it is declared nowhere, or its declaration fails.
GROUP, OPTION, MEMBER, UNKNOWN, BROKEN = "group", "option", "member", "unknown", "broken"

_DEEPEST = 40


class Part:
    """What the user has defined at a `path`, which starts from the outermost system.

    A step into a list is spelt as in the module system's messages (see `wording.entry_step`).
    `system` is the system or submodule whose modules hold the `definitions`. Those are the user's,
    of any fate. Only an option and a member have a `subject`, which has the others' too.
    """

    def __init__(
        self, role: str, system: System, path: list[str], definitions: list[Definition]
    ) -> None:
        self.role = role
        self.system = system
        self.path = path
        self.definitions = definitions
        self.subject: Subject | None = None
        self.declaration: Lazy = None  # The option or the group. If it is unknown, the one around.
        self._entered: dict[int, Part] = {}  # Where its option has entered each set of no type.

    @cached_property
    def submodule(self) -> System | None:
        """The submodule that is here, unless it has no definition that is used."""
        subject = self.subject
        return subject.submodule() if subject and used(subject.definitions) else None

    @cached_property
    def parts(self) -> list[Part]:
        if self.role == GROUP:
            return _in_group(self.system, self.path, self.declaration, self.definitions)
        if self.subject is None or len(self.path) > _DEEPEST:
            return []
        if self.submodule is not None:
            return parts_of(self.submodule)
        found = [
            _of_subject(MEMBER, self.system, each) for each in self._members(self.subject) if each
        ]
        for each in found:
            each._entered = self._entered
        return [each for each in found if each.definitions]

    def _members(self, subject: Subject) -> Iterator[Subject | None]:
        kind = subject.merging_type()
        name = text(kind, "name")
        if name == "listOf":
            for number, whole in enumerate(used(subject.converted())):
                for index, item in enumerate(items(whole.value) * self.system.is_own(whole)):
                    path = [*self.path, entry_step(index, number)]
                    given = resolve([whole.changed(value=item)])
                    yield Subject(self.system, path, nested(kind), given)
            return
        own = list(filter(self.system.is_own, subject.converted()))
        is_typed = name in (*SETS_OF, "attrTag")
        if not is_typed:  # Such a set may be as large as nixpkgs, or hold itself.
            own = [each for each in own if self._is_new_data(each)]
        for step, given in by_name(own).items():
            if is_typed or any(each.is_exact and self.system.is_own(each) for each in given):
                yield subject.attribute(step)

    def _is_new_data(self, definition: Definition) -> bool:
        value = member(definition.value)
        if type(value) is not AttrSet or "outPath" in value.attrs:
            return False
        return self._entered.setdefault(id(value), self) is self


def parts_of(system: System) -> list[Part]:
    """Return the top of the tree. It is empty if the system's modules cannot be seen."""
    return _in_group(system, system.prefix, system.options, system.own_definitions)


def all_parts(parts: list[Part]) -> Iterator[Part]:
    """Yield some parts and all below them, each before its own parts."""
    pending = parts[::-1]
    while pending:
        yield (part := pending.pop())
        pending += part.parts[::-1]


def _in_group(
    system: System, path: list[str], group: Lazy, definitions: list[Definition]
) -> list[Part]:
    found, declared = [], members(group)
    for name, all_given in by_name(definitions).items():
        given, below = list(filter(system.is_own, all_given)), [*path, name]
        if not given or (name == "_module" and group is system.options):
            continue
        value = attempt(force, declared.get(name))
        if name not in declared and system.free_form_type() is not None:
            part = _of_subject(MEMBER, system, of_free_form(system, below, given))
        elif type(value) is AttrSet and is_option(value):
            part = _of_subject(OPTION, system, _of_option(system, value, below, given))
        else:
            is_broken = isinstance(value, NixError)
            role = UNKNOWN if name not in declared else BROKEN if is_broken else GROUP
            part = Part(role, system, below, given)
        part.declaration = group if part.role == UNKNOWN else declared.get(name)
        found.append(part)
    return found


def _of_subject(role: str, system: System, subject: Subject) -> Part:
    own = [each for each in subject.definitions if system.is_own(each) and not each.is_default]
    part = Part(role, system, subject.path, own)
    part.subject = subject
    return part


def _of_option(
    system: System, option: AttrSet, path: list[str], given: list[Definition]
) -> Subject:
    """Put the user's definitions, which have places, among those that the option says it uses."""
    own = resolve([*default_of(option), *given])
    if (reported := reported_by(option)) is not None:
        unmatched = used(own)
        for index, theirs in enumerate(reported):
            value = member(theirs.value)
            for mine in unmatched:
                if mine.module == theirs.module and _is_same(member(mine.value), value):
                    reported[index] = mine
                    unmatched.remove(mine)
                    break
        for loser in unmatched:
            loser.fate = OVERRIDDEN
        own = [*reported, *[each for each in own if each.fate != USED]]
    # An alias has its target's type. If that is no declared option, it has one that is never used.
    has_type = not is_alias(option) or is_option(member(system.options, *alias_target(option)))
    subject = Subject(system, path, member(option, "type") if has_type else None, own)
    subject.option, subject.is_complete = option, False
    return subject


def _is_same(one: object, other: object) -> bool:
    return one is other or (isinstance(one, str | int | float) and one == other)
