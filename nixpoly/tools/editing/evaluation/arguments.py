"""Guesses what the functions of a document are called with.

A module gets its system's arguments, and a flake's `outputs` its inputs. For any other file, the
workspace is searched for a call such as `callPackage ./file.nix { }`. Failing that, a formal has
its default, or else means what its name usually means in nixpkgs.
"""

from __future__ import annotations

from collections.abc import Iterator

from nixpoly.modules.attempts import attempt, member, members
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.calls import call, call_all
from nixpoly.runtime.positions import Source
from nixpoly.runtime.values import AttrSet, Value, canonical_from, force, make_set
from nixpoly.runtime.values.origins import attr_position
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Lambda
from nixpoly.tools.editing.evaluation.finding_systems import system_of
from nixpoly.tools.editing.evaluation.scopes import Scopes, UnknownValueError
from nixpoly.tools.editing.evaluation.world import World
from nixpoly.tools.editing.text.document import Document

_PACKAGE_SETS = ("pkgs", "final", "prev", "super")
_OF_MODULES = {"config", "options", "lib", "pkgs", "modulesPath"}
_MOST_FILES = 500
_MOST_CALLERS = 3  # A caller's own arguments are guessed too, up to this depth.
# Given a file's formals, this stands in for the file and returns what it is called with.
_CATCHER = "formals: { __functionArgs = formals; __functor = _: caught: { inherit caught; }; }"


class Arguments:
    def __init__(self, world: World, depth: int = 0) -> None:
        self._world = world
        self._depth = depth
        self._given: dict[Lambda, Value] = {}

    def scopes(self, document: Document) -> Scopes:
        return Scopes(self._world, document, self._guess)

    def _guess(self, scopes: Scopes, function: Lambda, formal: str | None) -> Value:
        if function not in self._given:
            self._given[function] = self._argument(scopes.document, function)
        given, name = self._given[function], formal or function.parameter or ""
        if formal is None and given is not None:
            return given
        if formal not in members(given):
            for each in function.formals or ():
                if each.name == formal and each.default is not None:
                    return force(scopes.lazy(each.default))
            owners = self._usual_owners(scopes.document, function, name)
            given = next((each for each in owners if member(each, name) is not None), None)
        if type(given) is not AttrSet:
            raise UnknownValueError(f"nothing tells the value of '{name}'")
        scopes.origins[function, name] = attr_position(given, name)
        return force(given.attrs[name])

    def _usual_owners(self, document: Document, function: Lambda, name: str) -> Iterator[Value]:
        """Yield the sets that may have what a parameter of this name usually means."""
        world, file = self._world, document.source.name
        if name == "system":
            yield make_set({name: world.interpreter.system()})
        elif name in _PACKAGE_SETS:
            yield make_set({name: world.packages(file)})
        elif name in ("inputs", "self"):
            yield world.nearest_flake(file)
            yield make_set({"self": world.nearest_flake(file)})
        elif name == "lib" or (function.formals and function is document.root):
            yield member(world.nearest_flake(file), "inputs", "nixpkgs") if name == "lib" else None
            yield world.packages(file)
            yield member(world.nearest_flake(file), "inputs")

    def _argument(self, document: Document, function: Lambda) -> Value:
        world, source = self._world, document.source
        if source.name.endswith("/flake.nix") and document.around(function) == [document.root]:
            flake = world.flake(source.folder)
            return flake and make_set({**members(flake, "inputs"), "self": flake})
        formals = {formal.name for formal in function.formals or ()}
        is_module = function.ellipsis and formals & _OF_MODULES and "name" not in formals
        if is_module and (system := system_of(world, source.name)) is not None:
            further = members(system.options, "_module", "args", "value")
            return make_set({**further, **system.arguments})
        if function is document.root and self._depth < _MOST_CALLERS:
            return next(filter(None, self._from_callers(source.name, formals)), None)
        return None

    def _from_callers(self, file: str, formals: set[str]) -> Iterator[Value]:
        evaluate = self._world.interpreter.evaluate
        catcher = call(evaluate(Source(_CATCHER)), make_set(dict.fromkeys(formals, True)))
        for document, node in self._calls_of(file):
            scopes = Arguments(self._world, self._depth + 1).scopes(document)
            argument = scopes.lazy(node.arguments[1])
            if type(node.function) is nodes.Var and node.function.name == "import":
                yield member(argument)
            else:
                result = attempt(call_all, member(scopes.lazy(node.function)), [catcher, argument])
                yield member(argument) if isinstance(result, NixError) else member(result, "caught")

    def _calls_of(self, file: str) -> Iterator[tuple[Document, nodes.Call]]:
        """Yield each call whose first argument is the file's path, and that has a second."""
        interpreter = self._world.interpreter
        names = (file, file.removesuffix("/default.nix"))
        for other in self._files_near(file):
            source = attempt(interpreter.read_source, other)
            if isinstance(source, NixError) or names[1].rpartition("/")[2] not in source.text:
                continue
            document = Document(source, interpreter.settings)
            for node in document.nodes:
                if type(node) is nodes.Call and len(node.arguments) > 1:
                    path = node.arguments[0]
                    if (
                        type(path) is nodes.PathLiteral
                        and canonical_from(source.folder, path.text) in names
                    ):
                        yield document, node

    def _files_near(self, file: str) -> list[str]:
        """Return the Nix files beside a file and in the folders above it."""
        found = []
        for folder in self._world.folders_above(file):
            entries = attempt(self._world.interpreter.resources.files.entries, folder)
            if not isinstance(entries, NixError):
                found += [f"{folder}/{name}" for name in sorted(entries) if name.endswith(".nix")]
        return [each for each in found if each != file][:_MOST_FILES]
