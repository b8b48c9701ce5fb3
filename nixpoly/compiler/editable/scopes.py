"""Runs the places of one editable source (see `places`).

A place's thunk holds only its key and its `Scope`, which has all the variables that new code might
use. When it runs, it depends on that key, and takes the place from the latest version. A scope
keeps the thunks of its places, so a place that runs again finds those below it as they were.
"""

from __future__ import annotations

from nixpoly.compiler.editable import places
from nixpoly.compiler.editable.places import ABSENT, BODY, DEFAULT, SCOPE, SUBJECT, Place, uncut
from nixpoly.compiler.editable.versions import LINES, Version, compare, keys_above
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.depth import for_loading
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.operations.paths import resolve_literal
from nixpoly.runtime.values import Path, make_function1, make_thunk
from nixpoly.syntax import nodes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable
    from typing import Any

    from nixpoly.compiler.loading.program import Program
    from nixpoly.runtime.incremental.marks import Marks
    from nixpoly.runtime.values import Function, Lazy, Thunk, Value

# A function that is called more often in one generation then runs in one piece, without a thunk
# and a mark for each of its places.
_HOT_CALLS = 64
_WHOLE = "\0whole"
_ABSENT = object()
_LITERAL_NAMES = {"true": True, "false": False, "null": None}


class Edition:
    """One version of a source, parsed and cut. It raises if the text is not Nix."""

    def __init__(self, program: Program) -> None:
        assert isinstance(program.source, Version)
        self.program, self.version = program, program.source
        translator = program.translator()
        cutter = for_loading(lambda: places.Cutter(translator.names))
        self.names_read = translator.read
        self.places, self.functions = cutter.places, cutter.functions
        program.forget_tree()


class EditableSource:
    """A source in its latest `edition`. Text that is in no file is never edited."""

    def __init__(self, edition: Edition, marks: Marks) -> None:
        self.edition = edition
        self.marks = marks
        self.name = edition.version.name if edition.version.is_file else None
        self.calls: dict[str, int] = {}

    def edit(self, new: Edition) -> list[Hashable]:
        """Go on to another version, and return the inputs that this changes."""
        old, self.edition = self.edition, new
        wholes = {key + _WHOLE for key in old.functions}
        cut = {key: place for key, place in old.places.items() if key not in wholes}
        changed, moves = compare(cut, new.places)
        old.version.lead_to(new.version, moves)
        changed.update([key + _WHOLE for key in keys_above(changed) if key in old.functions])
        return [(LINES, self.name), *[(self.name, key) for key in changed]]

    def place(self, key: str) -> Place:
        if self.name is not None:
            self.marks.depend_on((self.name, key))
        place = self.edition.places.get(key)
        if place is None and (function := self.edition.functions.get(key.removesuffix(_WHOLE))):
            # As a function again, the body can make tail calls.
            tree = nodes.Lambda(function.offset, _WHOLE, None, False, function.body)
            place = self.edition.places[key] = for_loading(lambda: uncut(key, tree))
        if place is None:  # Only a tool that has kept a value from before an edit gets here.
            raise EvalError("this value comes from code that has been removed")
        return place


class Scope:
    """The variables that one `let`, `rec`, `with` or call has bound, and those around them."""

    __slots__ = ("outer", "slots", "source", "thunks", "withs")

    def __init__(self, source: EditableSource, outer: Scope | None, slots: dict[str, Lazy]) -> None:
        self.source = source
        self.outer = outer
        self.slots = slots
        self.withs: tuple[Lazy, ...] = outer.withs if outer else ()
        self.thunks: dict[str, Thunk] = {}

    def thunk(self, key: str) -> Thunk:
        if key not in self.thunks:
            self.thunks[key] = make_thunk(_run, self, key)
        return self.thunks[key]

    def visible(self, names: dict[str, None]) -> dict[str, Lazy]:
        """Return those of some names that are bound here or further out."""
        found: dict[str, Lazy] = {}
        for name in names:
            scope: Scope | None = self
            while scope is not None and name not in scope.slots:
                scope = scope.outer
            if scope is not None:
                found[name] = scope.slots[name]
        return found


def _run(scope: Scope, key: str, _: None) -> Any:
    """The code of every place's thunk. For a place that binds names, it returns a `Scope`."""
    place = scope.source.place(key)
    kind = place.kind
    if kind == places.CODE:
        return _run_code(place, scope, scope)
    if kind == places.CONSTANT:
        return _constant(place, scope)
    if kind == places.SCOPED:
        inner: Any = scope.thunk(key + SCOPE).force()
        return inner.thunk(key + BODY).force()
    inner = Scope(scope.source, scope, {})
    if kind == places.WITH:
        inner.withs = (scope.thunk(key + SUBJECT), *scope.withs)
    else:
        inner.slots = _run_code(place, scope, inner).attrs
    return inner


def _peek(thunk: Thunk) -> Lazy:
    scope, key = thunk.data, thunk.data2
    place = scope.source.edition.places.get(key)
    is_known = place is not None and place.kind == places.CONSTANT
    return _constant(scope.source.place(key), scope) if is_known else thunk


_run.peek = _peek  # type: ignore[attr-defined]


def _constant(place: Place, scope: Scope) -> Value:
    node = place.tree
    if type(node) is nodes.PathLiteral:
        return Path(resolve_literal(scope.source.edition.version, node.text))
    if type(node) is nodes.Var:
        return _LITERAL_NAMES[node.name]
    return node.value if type(node) is nodes.Literal else []


def _run_code(place: Place, outer: Scope, scope: Scope) -> Any:
    """The place's variables come from `outer`, and its holes belong to `scope`."""
    given: dict[str, Any] = outer.visible(place.names)
    for hole, key in place.holes.items():
        given[hole] = scope.thunk(key)
    for hole, key in place.functions.items():
        given[hole] = make_function1(_enter, scope, key)
    given[ABSENT] = _ABSENT
    around = tuple([(name, None) for name in (*given, *[None] * len(outer.withs))])
    if place.compiled is None or place.compiled[0] != around:
        program = scope.source.edition.program
        tree = for_loading(lambda: uncut(place.key, place.tree).tree)
        place.compiled = around, program.piece(tree, around)
    main = place.compiled[1]
    return main((*given.values(), *outer.withs))


def _enter(self: Function, variables: Lazy, hops: int) -> Value:
    """Run the body of a function that has been cut, given a set of its variables."""
    outer, key, slots = self.env, self.env2, force_attrs(variables).attrs
    source = outer.source
    calls = source.calls[key] = source.calls.get(key, 0) + 1
    if calls > _HOT_CALLS:
        scope = _scope_of_call(outer, key, slots)
        return call(_run_code(source.place(key + _WHOLE), scope, scope), None, hops)
    given = [*slots, *slots.values()]
    scope = source.marks.reuse((outer, key), given, lambda: _scope_of_call(outer, key, slots))
    return scope.thunk(key + BODY).force()  # type: ignore[no-any-return]


def _scope_of_call(outer: Scope, key: str, slots: dict[str, Any]) -> Scope:
    scope = Scope(outer.source, outer, slots)
    for name, slot in slots.items():
        if slot is _ABSENT:
            slots[name] = scope.thunk(key + DEFAULT + name)
    return scope
