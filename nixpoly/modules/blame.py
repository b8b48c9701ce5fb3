"""Finds the definition that an error of the module system is about.

Its messages name an option and some files, but are thrown from inside `lib`. Here the option's path
is followed through the modules that were collected, in the files that the message names.
"""

from __future__ import annotations

from nixpoly.formats.attr_paths import split_path
from nixpoly.interpreter import Interpreter
from nixpoly.modules import wording
from nixpoly.modules.attempts import attempt, items, member, members, quietly, text
from nixpoly.modules.definitions import Definition, resolve, used, within
from nixpoly.modules.subjects import aliases_in
from nixpoly.modules.systems import definitions_of, is_option, module_argument
from nixpoly.runtime.diagnostics.describe import show_value
from nixpoly.runtime.diagnostics.suggestions import closest
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.positions import Position
from nixpoly.runtime.values import AttrSet, Function, Lazy, NixList, Value, delay, force, make_set
from nixpoly.syntax import nodes


def move(error: NixError, lists: list[NixList], library: str, has_dropped: bool) -> None:
    """Give an error of the module system in `library` its option and the user's place.

    `has_dropped` says that the modules of the failing system may be missing from `lists`.
    """
    message = error._text
    if (stray := wording.stray_attribute_in(message)) is not None:
        found: Definition | None = stray_attribute(*stray)
    elif (option := wording.option_in(message)) is not None:
        error._attribute = option
        search = _Search(message, split_path(option), library)
        with quietly():
            found = search.best_in_part(lists) if has_dropped else search.best(lists)
            error._near_options = search.near_options(found)
    else:
        return
    if found is not None and found.position is not None:
        error._position = found.position
    elif found is not None:
        error._defined_in = found.place()["file"]


def stray_attribute(file: str, name: str) -> Definition:
    """Such a module was never collected, so the place has to come from its text."""
    definition, reader = Definition(file, None, None), current_state()
    assert isinstance(reader, Interpreter)
    source = attempt(lambda: reader.read_source(reader.resources.files.resolve_import(file)))
    if not isinstance(source, NixError):
        node = attempt(reader.check, source)
        while isinstance(node, nodes.Lambda | nodes.Let | nodes.With | nodes.Assert):
            node = node.body
        if type(node) is nodes.Attrs and name in node.attrs:
            definition.position = Position(source, node.attrs[name].offset)
    return definition


class _Search:
    def __init__(self, message: str, path: list[str], library: str) -> None:
        self._message = message
        self._path = path
        self._library = library
        self._files = wording.files_in(message)
        self._systems: dict[Definition, NixList] = {}  # Where each candidate was found.

    def _shown(self, module: str) -> str:
        """A message may or may not have been given the real places of its files yet."""
        return module if module in self._files else current_state().with_real_places(module)

    def best(self, lists: list[NixList]) -> Definition | None:
        self._systems = {each: mine for mine in lists[::-1] for each in self.candidates(mine)}
        return min(self._systems, key=self.rank, default=None)

    def best_in_part(self, lists: list[NixList]) -> Definition | None:
        """Do what `best` does, where the lists may all belong to other systems."""
        found = self.best(lists)
        if found and (not self._files or found.module[:1] == "/" or self._is_quoted(found)):
            return found
        files = [name for name in self._files if name[0] == "/"]
        defined = follow([self._afresh(file) for file in files], self._path)
        if found := min(defined, key=self.rank, default=None):
            return found
        return Definition(self._files[0], None, None) if self._files else None

    def _afresh(self, file: str) -> Definition:
        """Return what a module's file defines, as far as that needs no argument but `lib`."""
        state = current_state()
        module = member(delay(state.import_file, file))
        if isinstance(module, Function):
            given = members(call(member(state.builtins(), "functionArgs"), module))
            arguments: dict[str, Lazy] = {name: delay(_unknown, name) for name in given}
            arguments["lib"] = delay(state.import_file, self._library)
            module = member(delay(lambda each: force(call(each, make_set(arguments))), module))
        return Definition(file, members(module).get("config", module), self._library)

    def near_options(self, found: Definition | None) -> tuple[str, ...]:
        """Return the declared options that a definition of an undeclared one may have meant."""
        # A definition in a submodule is also found from the system around it.
        for mine in [each for other, each in self._systems.items() if _is_same(other, found)]:
            for start in self._starts(mine):
                declared = declared_names(mine, self._path[start:-1])
                if declared and self._path[-1] not in declared:
                    return () if _takes_any(mine) else tuple(closest(self._path[-1], declared))
        return ()

    def _starts(self, modules: NixList) -> list[int]:
        """A submodule's part of the path starts after its own name."""
        names = [text(each) for each in module_argument(modules, "name")]
        return [n + 1 for n, step in enumerate(self._path[:-1]) if step in names] if names else [0]

    def candidates(self, modules: NixList) -> list[Definition]:
        if self._files:
            definitions = definitions_of(modules, self._library)
            definitions = [each for each in definitions if self._shown(each.module) in self._files]
        else:  # Nothing defines the option, so its declaration is to blame.
            definitions = [
                Definition(text(each, "module", "_file"), options, self._library)
                for each in modules
                if (options := members(each, "module").get("options")) is not None
            ]
        if not definitions:
            return []
        starts = self._starts(modules)
        found = [each for start in starts for each in follow(definitions, self._path[start:])]
        if found and not any(each.position for each in found):
            return self._through_aliases(modules) or found
        return found

    def _through_aliases(self, modules: NixList) -> list[Definition]:
        """The message names the file that declares an alias, and not the one that defines it."""
        definitions = definitions_of(modules, self._library)
        return [
            found
            for each in modules
            if self._shown(text(each, "module", "_file")) in self._files
            for path in aliases_in(member(each, "module", "options"), tuple(self._path))
            for found in follow(definitions, path)
        ]

    def rank(self, definition: Definition) -> tuple[bool, bool, bool, int]:
        """Prefer the user's files, and of several definitions the one whose value is quoted."""
        file = self._shown(definition.module)
        is_supplied = definition.module.startswith(self._library.rpartition("/")[0] + "/nixos/")
        order = self._files.index(file) if file in self._files else 0
        return is_supplied, not self._is_quoted(definition), not definition.is_exact, order

    def _is_quoted(self, definition: Definition) -> bool:
        file, value = self._shown(definition.module), member(definition.value)
        shown, is_whole = show_value(value), not isinstance(value, list | AttrSet)
        return wording.quotes_value(self._message, file, shown if is_whole else shown[0], is_whole)


def _unknown(name: str) -> Value:
    raise NixError(f"the module's argument '{name}' is not known")


def _is_same(one: Definition, other: Definition | None) -> bool:
    here, there = one.position, other.position if other else None
    return bool(here and there and (here.source, here.offset) == (there.source, there.offset))


def _takes_any(modules: NixList) -> bool:
    return bool(within(within(definitions_of(modules, None), "_module"), "freeformType"))


def declared_names(modules: NixList, group: list[str]) -> set[str]:
    """Return the names in a group of options, and none if the path leads to or into an option."""
    names: set[str] = set()
    for each in modules:
        options = member(each, "module", "options")
        for step in group:
            options = None if is_option(options) else member(options, step)
        if not is_option(options):
            names.update(members(options))
    return names - {"_module"}


def follow(
    definitions: list[Definition], steps: list[str], only_used: bool = False
) -> list[Definition]:
    """Return the definitions at a path, whose steps are spelt as the module system does."""
    for step in steps:
        if (index := wording.entry_index(step)) is not None:
            definitions = [
                each.changed(value=item)
                for each in used(resolve(definitions, thorough=False))
                for item in items(each.value)[index : index + 1]
            ]
        else:
            definitions = within(definitions, step)
    # A definition of an unknown option is refused even if it is switched off.
    return used(resolve(definitions, thorough=False)) or ([] if only_used else definitions)
