"""Finds what the functions of a document are called with.

A module gets the arguments of the system or submodule that calls it, and a flake's `outputs` gets
its inputs. The rest is a guess. The workspace is searched for a call such as
`callPackage ./file.nix { }`. Failing that, a formal has its default, or else means what its name
usually means in nixpkgs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeVar

from nixpoly.modules.attempts import attempt, member, members
from nixpoly.modules.systems import System
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.calls import call, call_all
from nixpoly.runtime.positions import Source
from nixpoly.runtime.values import AttrSet, Lazy, Value, canonical_from, force, make_set
from nixpoly.runtime.values.origins import attr_position
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Lambda
from nixpoly.tools.editing.evaluation.finding_systems import Owner, Systems, labels_of
from nixpoly.tools.editing.evaluation.locating import Locator
from nixpoly.tools.editing.evaluation.scopes import Scopes, UnknownValueError
from nixpoly.tools.editing.text.document import Document

Result = TypeVar("Result")

_PACKAGE_SETS = ("pkgs", "final", "prev", "super")
_MOST_SYSTEMS = 12
_MOST_FILES = 500
_MOST_CALLERS = 3  # A caller's own arguments are guessed too, up to this depth.
# Given a file's formals, this stands in for the file and returns what it is called with.
_CATCHER = "formals: { __functionArgs = formals; __functor = _: caught: { inherit caught; }; }"


def module_arguments(system: System) -> dict[str, Lazy]:
    return {**members(system.options, "_module", "args", "value"), **system.arguments}


def in_each_system(
    systems: Systems, document: Document, ask: Callable[[Scopes], Result]
) -> list[tuple[str, Result]]:
    """Ask once, and if that used a module's arguments, again for each other system that calls it.

    Each answer comes after the name of its system.
    """
    first = Arguments(systems)
    answers = [ask(first.scopes(document))]
    for caller in first.callers[1:_MOST_SYSTEMS]:
        answers.append(ask(Arguments(systems, caller).scopes(document)))
    labels = labels_of([(owner, system.prefix) for owner, system in first.callers]) or [""]
    return list(zip(labels, answers, strict=False))


class Arguments:
    """`callers` has the systems of the first module that was needed. The first of them is used."""

    def __init__(
        self, systems: Systems, caller: tuple[Owner, System] | None = None, depth: int = 0
    ) -> None:
        self._systems = systems
        self._world = systems.world
        self._depth = depth
        self._given: dict[Lambda, Value] = {}
        self.callers = [caller] if caller else []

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
            flake = member(world.flake(source.folder))
            return flake and make_set({**members(flake, "inputs"), "self": flake})
        is_root, formals = function is document.root, {f.name for f in function.formals or ()}
        search = None
        if function.ellipsis or (is_root and function.formals is None):
            search = self._systems.of(source.name)
            if (caller := self._caller(search.owners, document, function)) is not None:
                return make_set(module_arguments(caller))
        if not is_root or self._depth >= _MOST_CALLERS:
            return None
        if (
            given := next(filter(None, self._from_callers(source.name, formals)), None)
        ) is not None:
            return given
        if search is not None and search.stand_in is not None and function.ellipsis:
            system = search.stand_in.ownership.system  # The file may be a new module.
            self.callers = self.callers or [(search.stand_in, system)]
            return make_set(module_arguments(system))
        return None

    def _caller(self, owners: list[Owner], document: Document, function: Lambda) -> System | None:
        """All the modules that one answer needs must be those of one host."""
        callers = [(o, each) for o in owners for each in Locator(o, document).callers_of(function)]
        if not callers:
            return None
        self.callers = self.callers or callers
        owner, system = self.callers[0]
        same = [each for other, each in callers if other.ownership is owner.ownership]
        return system if system in same else next(iter(same), None)

    def _from_callers(self, file: str, formals: set[str]) -> Iterator[Value]:
        evaluate = self._world.interpreter.evaluate
        catcher = call(evaluate(Source(_CATCHER)), make_set(dict.fromkeys(formals, True)))
        for document, node in self._calls_of(file):
            scopes = Arguments(self._systems, depth=self._depth + 1).scopes(document)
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
