"""Finds the definition that an error of the module system is about.

Its messages name an option and some files, but are thrown from inside `lib`. Here the option's path
is followed through the modules that were collected, in the files that the message names.
"""

from __future__ import annotations

import re

from nixpoly.formats.attr_paths import split_path
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.diagnostics.describe import show_value
from nixpoly.runtime.errors import NixError, ThrownError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.positions import Position
from nixpoly.runtime.values import AttrSet, NixList
from nixpoly.syntax import nodes
from nixpoly.tools.evaluating.attempts import attempt, items, member, members, quietly, text
from nixpoly.tools.explaining.options.definitions import Definition, resolve, used, within
from nixpoly.tools.explaining.options.subjects import aliases_in
from nixpoly.tools.explaining.options.systems import definitions_of, module_argument

_THROWERS = ("/modules.nix", "/options.nix", "/types.nix")
_OPTION = re.compile(r"""option(?: definition)?\s+`((?:"[^"]*"|[^\s`"])+)['`]""")
_FILE = re.compile(r"`([^`\n]+?)'(?=[:,. \n]|$)")
_STRAY = re.compile(r"Module `(/[^\n]*?)' has an unsupported attribute `([^\n]*?)'\.")
_ENTRY = re.compile(r"\[definition [0-9]+-entry ([0-9]+)\]")


def blaming() -> Hooks:
    """Return hooks that move the module system's errors to the user's definition.

    For that they keep every list of modules, which costs memory.
    """
    lists: list[NixList] = []
    return Hooks(on_closure=lists.append, on_failure=lambda error: attempt(_move, error, lists))


def _move(error: NixError, lists: list[NixList]) -> None:
    thrower = error._place() if isinstance(error, ThrownError) else None
    if thrower is None or not thrower.source.name.endswith(_THROWERS):
        return
    found = blamed(error._text, lists, thrower.source.folder)
    if found is not None:
        error._position = found.position or error._position
        if found.position is None:
            error._defined_in = found.place()["file"]


def blamed(
    message: str, lists: list[NixList], library: str, only: str | None = None
) -> Definition | None:
    """Return the definition that a message is about, if need be the one in the file `only`.

    The latest lists of modules count most, since the failing system is likely to be among them.
    """
    if (stray := _STRAY.search(message)) is not None:
        return _stray_attribute(stray[1], stray[2])
    if (option := _OPTION.search(message)) is None:
        return None
    search = _Search(message, split_path(option[1]), library)
    with quietly():
        found = [each for modules in lists[::-1] for each in search.candidates(modules)]
        if only is not None:
            found = [each for each in found if each.position and each.position.source.name == only]
        return min(found, key=search.rank, default=None)


def _stray_attribute(file: str, name: str) -> Definition:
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
        self._shown = current_state().with_real_places
        self._files = [name for name in _FILE.findall(message) if name.startswith(("/", "<"))]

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
        # A submodule's part of the path starts after its own name.
        names = [text(each) for each in module_argument(modules, "name")]
        starts = (
            [n + 1 for n, step in enumerate(self._path[:-1]) if step in names] if names else [0]
        )
        found = [each for start in starts for each in _follow(definitions, self._path[start:])]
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
            for found in _follow(definitions, path)
        ]

    def rank(self, definition: Definition) -> tuple[bool, bool, bool, int]:
        """Prefer the user's files, and of several definitions the one whose value is quoted."""
        file, value = self._shown(definition.module), member(definition.value)
        shown = show_value(value)
        quote = re.escape(shown[0]) if isinstance(value, list | AttrSet) else re.escape(shown) + "$"
        is_quoted = re.search(rf"{re.escape(file)}':\s+{quote}", self._message, re.MULTILINE)
        is_supplied = definition.module.startswith(self._library.rpartition("/")[0] + "/nixos/")
        order = self._files.index(file) if file in self._files else 0
        return is_supplied, not is_quoted, not definition.is_exact, order


def _follow(definitions: list[Definition], steps: list[str]) -> list[Definition]:
    for step in steps:
        if entry := _ENTRY.fullmatch(step):
            index = int(entry[1]) - 1
            definitions = [
                each.changed(value=item)
                for each in used(resolve(definitions, thorough=False))
                for item in items(each.value)[index : index + 1]
            ]
        else:
            definitions = within(definitions, step)
    # A definition of an unknown option is refused even if it is switched off.
    return used(resolve(definitions, thorough=False)) or definitions
