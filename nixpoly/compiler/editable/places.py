"""Cuts a syntax tree into *places*: the parts that are compiled, and outdated, one by one.

A place is an attribute's value, an element, a binding, an argument, a call, a set, or a body. In
the place around it, a variable stands for it, which is called a *hole*. So each place is ordinary
Nix, in which all the optimisations apply and none can look into another place.

A place's *key* is the path to it from the root, so it is the same in the next version of the text.
The place has changed if its *shape* has, which is its tree without the offsets.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.callees import Callees
from nixpoly.compiler.analysis.names import Constant, Global, has_overrides, variable_of
from nixpoly.compiler.analysis.recursion.self_references import self_reference
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.tracing import NOWHERE
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Attr, Attrs, Lambda, Let, Node, Var, With

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.compiler.analysis.names import Resolution

# These are the kinds of place.
CODE = "code"
CONSTANT = "constant"  # A literal, which Nix never delays. So messages must show its value.
SCOPED = "scoped"  # A `let`, a `rec` or a `with`. It has no code, but a `SCOPE` and a `BODY`.
BINDINGS = "bindings"  # The scope of a `let` or a `rec`. Its code gives a set of the variables.
WITH = "with"  # The scope of a `with`. It has no code, but a `SUBJECT`.

# These are steps of a key. No name has a NUL, so none can be taken for a step or for a hole.
STEP = "\0"
SCOPE, BODY, SUBJECT, DEFAULT = "\0scope", "\0body", "\0subject", "\0?"
ABSENT = "\0absent"  # This variable is the default of a formal whose real default is a place.

_MOST_MEMBERS = 500  # A larger set or list is generated data, and stays in one piece.
_DERIVED = ("first", "end", "target", "scope", "binding")
_LAZY = ("items", "arguments", "value", "sources")
_WORTH_KEEPING = (nodes.Call, Attrs, Let, With)  # These are places even where they are strict.


class Place:
    """`tree` is a copy, with holes. `names` are the variables in it.

    `holes` gives the key of each hole. `functions` does so for the holes that stand for the body
    of a function, which are called with a set of the function's variables.
    """

    compiled: Any = None  # See `scopes`.

    def __init__(self, key: str, kind: str) -> None:
        self.key = key
        self.kind = kind
        self.tree: Any = None
        self.shape: list[object] = [kind]
        self.offsets: list[int] = []
        self.names: dict[str, None] = {}
        self.holes: dict[str, str] = {}
        self.functions: dict[str, str] = {}


def uncut(key: str, tree: Node) -> Place:
    """Return one place for a whole tree."""
    place = Place(key, CODE)
    place.tree = _Copier(place, None).fields(tree)
    return place


class Cutter:
    """Has the `places` of a resolved tree by key, and likewise the `functions` that were cut."""

    def __init__(self, names: Resolution) -> None:
        self.places: dict[str, Place] = {}
        self.functions: dict[str, Lambda] = {}
        self.names = names
        self.todo: list[tuple[str, Node]] = [("", names.root)]
        self._callees = Callees(names)
        for key, node in self.todo:
            self._add(key, node)

    def _new(self, key: str, kind: str) -> Place:
        place = self.places[key] = Place(key, kind)
        return place

    def _add(self, key: str, node: Any) -> None:
        kind = type(node)
        if kind is With:
            self._new(key, SCOPED)
            self._new(key + SCOPE, WITH).offsets.append(node.offset)
            self.todo += [(key + SCOPE + SUBJECT, node.subject), (key + BODY, node.body)]
        elif kind is Let or (kind is Attrs and node.recursive and _has_fixed_names(node)):
            bindings = node.bindings if kind is Let else node
            self._new(key, SCOPED)
            scope, offset = self._new(key + SCOPE, BINDINGS), node.offset
            variables = _set_of({name: attr.offset for name, attr in bindings.attrs.items()})
            scope.offsets.append(offset)
            scope.tree = Let(offset, _Copier(scope, self).fields(bindings), variables)
            self.todo.append((key + BODY, node.body if kind is Let else variables))
        else:
            place = self._new(key, CONSTANT if _is_constant(node) else CODE)
            is_whole = kind is Attrs and node.recursive
            place.tree = _Copier(place, None if is_whole else self).fields(node)

    def is_place(self, node: Any, is_lazy: bool) -> bool:
        kind = type(node)
        if not is_lazy:
            return kind in _WORTH_KEEPING
        if kind is Var:  # Any other variable hands on its slot, which a place would replace.
            return type(node.target) in (tuple, Constant)
        if kind is nodes.Select and type(node.subject) is nodes.InheritSource:
            return False
        # A recursion is far quicker where the compiler can see it, and what it calls.
        is_recursive = kind is Lambda and self.names.is_recursive(node)
        return not is_recursive and type(self.names.static(node)) is not Global

    def starts_recursion(self, call: nodes.Call) -> bool:
        """A loop that starts from a number needs no chain of thunks, unless that is a place."""
        callee = self._callees.known_lambda(call.function)
        return callee is not None and self.names.is_recursive(callee)

    def is_worth_cutting(self, node: Lambda) -> bool:
        """Tell whether a function is like a module or an overlay, and not like a loop."""
        names = self.names
        if names.is_recursive(node) or self_reference(self._callees, node) is not None:
            return False
        for formal in node.formals or ():
            target = variable_of(formal.default) if formal.default else None
            if target is not None and target.home == node.first:
                return False  # It needs the very slot of another formal.
        return node.formals is not None or Attrs in map(type, names.nodes[node.first : node.end])


class _Copier:
    """Copies the tree of one place, and notes its shape. Without a `cutter` it makes no holes."""

    def __init__(self, place: Place, cutter: Cutter | None) -> None:
        self._place = place
        self._cutter = cutter
        self._sources: list[tuple[Node, Node]] = []  # Those of `inherit`, each with its copy.

    @recursive
    def fields(self, thing: Any) -> Any:
        kind, place, cutter = type(thing), self._place, self._cutter
        place.shape.append(kind)
        if kind is Var:
            place.names[thing.name] = None
        elif kind is Lambda and cutter is not None and cutter.is_worth_cutting(thing):
            return self._function(thing, cutter)
        elif kind is Lambda or _is_huge(thing):
            self._cutter = None
        twin = object.__new__(kind)
        for name in _FIELDS[kind]:
            setattr(twin, name, self._field(thing, name))
        self._cutter = cutter
        return twin

    def _field(self, owner: Any, name: str) -> Any:
        value, place = getattr(owner, name), self._place
        if name.endswith("offset"):
            place.offsets.append(value)
            return value
        if name == "source":
            index = [original for original, _ in self._sources].index(value)
            place.shape.append(index)
            return self._sources[index][1]
        if name == "attrs":
            place.shape.append(tuple(value))
            return {key: self._attr(key, attr) for key, attr in value.items()}
        if name == "condition" and type(owner) is nodes.Assert:  # Its message spells it out.
            return self._whole(value)
        if name == "arguments" and self._cutter and self._cutter.starts_recursion(owner):
            place.shape.append(len(value))
            return [self._part(each, type(each) is not nodes.Literal) for each in value]
        copy = self._part(value, name in _LAZY)
        if name == "sources":
            self._sources += zip(value, copy, strict=True)
        return copy

    def _attr(self, name: str, attr: Attr) -> Attr:
        self._place.shape.append(attr.inherited)
        self._place.offsets.append(attr.offset)
        if attr.inherited:
            return Attr(attr.offset, self.fields(attr.value), True)
        return Attr(attr.offset, self._part(attr.value, True, "." + name))

    def _whole(self, node: Node) -> Any:
        cutter, self._cutter = self._cutter, None
        copy = self.fields(node)
        self._cutter = cutter
        return copy

    def _part(self, value: Any, is_lazy: bool, step: str = "") -> Any:
        kind, place, cutter = type(value), self._place, self._cutter
        if kind is list:
            place.shape.append(len(value))
            return [self._part(each, is_lazy) for each in value]
        if kind is tuple:  # This is a part of a string, with its offset.
            place.offsets.append(value[0])
            return value[0], self._part(value[1], False)
        if kind not in _FIELDS:
            place.shape += (kind, repr(value) if kind is float else value)
            return value
        if cutter is None or not isinstance(value, Node) or not cutter.is_place(value, is_lazy):
            return self.fields(value)
        hole = self._hole(place.holes, step)
        cutter.todo.append((place.holes[hole], value))
        place.offsets.append(value.offset)
        return Var(value.offset, hole)

    def _hole(self, table: dict[str, str], step: str = "") -> str:
        place = self._place
        hole = STEP + (step or str(len(place.holes) + len(place.functions)))
        table[hole] = place.key + hole
        place.shape.append(hole)
        return hole

    def _function(self, node: Lambda, cutter: Cutter) -> Lambda:
        """Copy a function, whose body and defaults become places in a scope of their own."""
        place = self._place
        hole = self._hole(place.functions)
        key = place.functions[hole]
        cutter.functions[key] = node
        cutter.todo.append((key + BODY, node.body))
        place.shape += (node.parameter, node.ellipsis, node.name, node.formals is None)
        place.offsets.append(node.offset)
        formals = []
        for formal in node.formals or ():
            default = formal.default
            if type(default) is Var and not cutter.is_place(default, True):
                default = self.fields(default)
            elif default is not None:
                cutter.todo.append((key + DEFAULT + formal.name, default))
                default = Var(NOWHERE, ABSENT)
            place.shape += (formal.name, default is None)
            place.offsets.append(formal.offset)
            formals.append(nodes.Formal(formal.offset, formal.name, default))
        variables = _set_of(dict.fromkeys(node.scope.names, NOWHERE))
        body = nodes.Call(NOWHERE, Var(NOWHERE, hole), [variables])
        has_pattern = node.formals is not None
        twin = Lambda(
            node.offset, node.parameter, formals if has_pattern else None, node.ellipsis, body
        )
        twin.name = node.name
        return twin


def _set_of(offsets: dict[str, int]) -> Attrs:
    """Return `{ inherit ...; }` for some names."""
    result = Attrs(NOWHERE)
    result.attrs = {name: Attr(at, Var(at, name), True) for name, at in offsets.items()}
    return result


def _has_fixed_names(node: Attrs) -> bool:
    return not node.dynamic and not has_overrides(node)


def _is_huge(node: Any) -> bool:
    kind = type(node)
    members = node.attrs if kind is Attrs else node.items if kind is nodes.List else ()
    return len(members) > _MOST_MEMBERS


def _is_constant(node: Any) -> bool:
    kind = type(node)
    return (
        kind is nodes.Literal
        or (kind is Var and type(node.target) is Constant)
        or (kind is nodes.List and not node.items)
        or (kind is nodes.PathLiteral and not node.text.startswith("~"))
    )


def _fields_of(kind: type) -> list[str]:
    """The sources of a set's `inherit`s come first, since its members refer to them."""
    slots = [name for each in kind.__mro__[:-1] for name in vars(each)["__slots__"]]
    return sorted([name for name in slots if name not in _DERIVED], key="sources".__ne__)


_FIELDS = {
    kind: _fields_of(kind) for kind in (*Node.__subclasses__(), nodes.DynamicAttr, nodes.Formal)
}
