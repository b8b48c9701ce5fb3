"""What a tool evaluates: an input, and a query that says what to take from its value.

These objects are plain data. They can be evaluated more than once, or sent to another process.

A flake without an attribute gives all its outputs. As in `nix eval`, its attribute is
percent-decoded, and a final `^outputs` is ignored.
"""

from __future__ import annotations

from nixpoly.files.nix_path import is_url
from nixpoly.runtime.limits.sizes import MAX_STRING_BYTES
from nixpoly.runtime.operations.calls import auto_call, call
from nixpoly.runtime.positions import STRING_ORIGIN, Source
from nixpoly.runtime.values import (
    AttrSet,
    Lazy,
    Value,
    canonical_from,
    force,
    make_set,
    new_slot,
)
from nixpoly.system.platform.native import typed_path
from nixpoly.tools.evaluating.selection import select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import TypeAlias

    from nixpoly.interpreter import Interpreter

    # An argument of a top-level function: a string, an expression, or a file's content.
    Argument: TypeAlias = "str | Text | FileContent"

AT_TOP, AMONG_SYSTEMS = "only at the top", "among the systems too"


class Input:
    """Something that has a Nix value. `name` stands for it in reports."""

    name: str

    def value(self, interpreter: Interpreter) -> Value:
        raise NotImplementedError

    def source(self, interpreter: Interpreter) -> Source:
        """Return its Nix code, which for a flake is `flake.nix`."""
        raise NotImplementedError

    def project_root(self, interpreter: Interpreter) -> str | None:
        """Return the top folder of the project that it is a part of, as Nix code sees that."""
        return None


class Text(Input):
    """Nix code that is in no file. Its relative paths start from `folder`."""

    def __init__(
        self, text: str, folder: str, origin: str = STRING_ORIGIN, name: str | None = None
    ) -> None:
        self.name = text if name is None else name
        self._text = text
        self._folder = folder
        self._origin = origin

    def value(self, interpreter: Interpreter) -> Value:
        return interpreter.evaluate(self.source(interpreter))

    def source(self, interpreter: Interpreter) -> Source:
        return Source(self._text, self._origin, self._folder)

    def project_root(self, interpreter: Interpreter) -> str | None:
        return _project_around(interpreter, self._folder)

    def delayed(self, interpreter: Interpreter) -> Lazy:
        """Parse it now, and evaluate it when it is needed."""
        program = interpreter.load(self.source(interpreter))
        return interpreter.kept((self._text, self._folder), lambda: program.run(None))


class File(Input):
    """A file, a folder with a `default.nix`, a `<search/path>`, a tarball's URL or `flake:REF`."""

    def __init__(self, name: str, folder: str) -> None:
        self.name = name
        self._folder = folder

    def value(self, interpreter: Interpreter) -> Value:
        return interpreter.import_file(self.path(interpreter))

    def source(self, interpreter: Interpreter) -> Source:
        file = interpreter.resources.files.resolve_import(self.path(interpreter))
        return interpreter.read_source(file)

    def project_root(self, interpreter: Interpreter) -> str | None:
        is_searched = self.name.startswith("<")  # As `<nixpkgs/nixos>`, it is not the user's.
        return None if is_searched else _project_around(interpreter, self.path(interpreter))

    def path(self, interpreter: Interpreter) -> str:
        """Return the absolute path, which for a URL means fetching it."""
        name = self.name
        if is_url(name):
            return str(call(force(interpreter.builtins().attrs["fetchTarball"]), name))
        if name.startswith("flake:"):
            from nixpoly.flakes.search_entries import fetch_entry

            return fetch_entry(interpreter.resources, name)
        if len(name) > 2 and name[0] == "<" and name[-1] == ">":
            return interpreter.resources.search_path.find(name[1:-1])
        return canonical_from(self._folder, typed_path(name))


class FlakeOutput(Input):
    """What `REFERENCE#ATTRIBUTE` names. `overrides` holds flake references by input.

    The attribute is looked for among the packages and at the top, unless `place` says otherwise.
    """

    def __init__(self, name: str, overrides: Mapping[str, str], place: str | None = None) -> None:
        self.name = name
        self._place = place
        self._overrides = overrides

    def value(self, interpreter: Interpreter) -> Value:
        from nixpoly.flakes.outputs import flake_output, package_sets
        from nixpoly.modules.finding import SYSTEM_SETS

        prefixes = [] if self._place == AT_TOP else package_sets()
        if self._place == AMONG_SYSTEMS:
            prefixes = [*[[name] for name in SYSTEM_SETS], *prefixes]
        return flake_output(self.name, self._overrides, prefixes)

    def source(self, interpreter: Interpreter) -> Source:
        return interpreter.read_source(f"{self._text_at('outPath')}/flake.nix")

    def project_root(self, interpreter: Interpreter) -> str | None:
        return self._text_at("sourceInfo", "outPath") or None

    def _text_at(self, *names: str) -> str:
        from nixpoly.flakes.outputs import get_flake
        from nixpoly.modules.attempts import text

        return text(get_flake(self.name.partition("#")[0] or ".", self._overrides), *names)


def _project_around(interpreter: Interpreter, path: str) -> str | None:
    """Return the nearest folder at or above a path that is a Git checkout or a flake."""
    from nixpoly.modules.attempts import attempt

    while path:
        for name in (".git", "flake.nix"):
            if isinstance(attempt(interpreter.resources.files.kind, f"{path}/{name}"), str):
                return path
        path = path.rpartition("/")[0]
    return None


class FileContent:
    """An argument whose value is the content of a file, which is read each time it is needed."""

    def __init__(self, name: str) -> None:
        self.name = name


class Query:
    """What to take from an input's value.

    Each of the attribute `paths` is followed, and functions on the way are called with the
    `arguments`. The `function`, if there is one, is then applied to the selected value.
    """

    def __init__(
        self, paths: Sequence[str], arguments: Mapping[str, Argument], function: Text | None
    ) -> None:
        self.paths = paths or [""]
        self.arguments = arguments
        self.function = function

    def argument_set(self, interpreter: Interpreter) -> AttrSet:
        """Return the arguments as a set. Expressions are parsed now, and evaluated when needed."""
        attrs: dict[str, Lazy] = {}
        for name in sorted(self.arguments):
            argument = self.arguments[name]
            if isinstance(argument, Text):
                attrs[name] = argument.delayed(interpreter)
            elif isinstance(argument, FileContent):
                from nixpoly.files.user_files import read_file

                attrs[name] = read_file(argument.name, MAX_STRING_BYTES)
            else:
                attrs[name] = argument
            interpreter.name_order.note((name,))
        return make_set(attrs)

    def applied(self, interpreter: Interpreter, value: Value) -> Value:
        """Return the result of the function for a value, or the value if there is no function."""
        if self.function is None:
            return value
        return call(self.function.value(interpreter), new_slot(value))


class Selected(Input):
    """What an attribute path selects from an input, called with the query's arguments."""

    def __init__(self, root: Input, query: Query, path: str) -> None:
        self.name = path
        self._root = root
        self._query = query

    def value(self, interpreter: Interpreter) -> Value:
        whole, arguments = self._root.value(interpreter), self._query.argument_set(interpreter)
        return auto_call(select(whole, self.name, arguments), arguments)
