"""Name resolution: each variable is lexical, global, a `with` lookup, or an error.

The resolver numbers the tree in preorder and notes at each number which binding, if any, is used
there. The variables of any subtree are then one slice of that list, so that nothing has to be
worked out for code that never runs.
"""

from __future__ import annotations

from bisect import bisect_right

from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.operations.operators import undefined_variable
from nixpoly.runtime.positions import Position, Source
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import InheritSource, Lambda, Literal, Node, Select, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, TypeAlias

    from nixpoly.compiler.options import CompileOptions
    from nixpoly.runtime.errors import NixError

    Static: TypeAlias = "Constant | Global"
    # The variables around a fragment (see `emit.tables`). Each has its name, or None for a `with`,
    # and the name of the builtin that it is known to be, if any.
    Around: TypeAlias = tuple[tuple[str | None, str | None], ...]


class Constant:
    """A value that the compiler knows: a number, a string, a Boolean or null."""

    __slots__ = ("value",)

    def __init__(self, value: int | float | str | None) -> None:
        self.value = value


class Global:
    """`builtins.NAME`, which for the name `builtins` is the set itself."""

    __slots__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name


class Binding:
    """A variable. `home` is the number of the node that binds it.

    `value` is its expression, where it has one that nothing can replace. A `static` binding is
    known at compile time.
    """

    # Most bindings keep these defaults, and an assignment is slow in GraalPy's interpreter.
    uses = 0
    value: Node | None = None
    static: Static | None = None
    acyclic: bool | None = None
    _local: str | None = None

    def __init__(self, name: str, number: int, home: int) -> None:
        self.name = name
        self.number = number
        self.home = home

    @property
    def local(self) -> str:
        """Its Python name. Nothing else in compiled code ends in `_` and a number."""
        if self._local is None:
            name = self.name if self.name.isascii() and self.name.isidentifier() else "v"
            self._local = f"{name[:40]}_{self.number}"
        return self._local


class Scope:
    """The variables that a node binds.

    A lambda has its `argument`, and the `owner` that names it in a `let`. A set or a `let` has a
    hidden variable for each of the `sources` of `inherit (...)`.
    """

    __slots__ = ("argument", "names", "owner", "sources")
    argument: Binding

    def __init__(self, names: dict[str, Binding]) -> None:
        self.names = names
        self.sources: list[Binding] = []
        self.owner: Binding | None = None


_SMALL_FUNCTION_NODES = 150
_MOST_UNDEFINED = 200
_NO_SCOPE = Scope({})
_LITERAL_NAMES = {"true": Constant(True), "false": Constant(False), "null": Constant(None)}


class Resolution:
    """A resolved tree. A `Var`'s target is a `Binding`, a `Static`, or a tuple of `with`s."""

    def __init__(
        self,
        root: Node,
        source: Source,
        options: CompileOptions,
        around: Around | None = None,
        undefined: list[NixError] | None = None,
    ) -> None:
        """The error of an undefined variable is raised, unless `undefined` is there to take it."""
        self._errors = undefined
        self.root = root
        self.source = source
        self.options = options
        self.nodes: list[Node] = []
        self.used: list[Binding | None] = []
        # These are the places where a variable is passed on unforced. Each has the call that takes
        # it, or None if it becomes a member or another binding.
        self.handovers: dict[Binding, list[tuple[Var, nodes.Call | None]]] = {}
        self._bindings = 0
        self.withs_around: dict[Node, tuple[Binding, ...]] = {}  # For each large set.
        self._library: list[int] = []  # Where each outermost function with a name starts and ends.
        self._in_library = False
        self._sources: dict[Node, Binding] = {}
        self._withs: tuple[Binding, ...] = ()
        self.outer: dict[str, Binding] = {}
        self.given: list[Binding] = []  # The same in order, with the `with`s around a fragment.
        for name, builtin in [(each, None) for each in options.scope] if around is None else around:
            binding = self.bind(name or "with", -1)
            binding.static = Global(builtin) if builtin else None
            self.given.append(binding)
            if name is None:
                self._withs += (binding,)
            else:
                self.outer[name] = binding
        self._visible: dict[str, Binding | Static | None] = {**self.outer}
        self._visit(root)

    def is_recursive(self, node: Lambda) -> bool:
        owner = node.scope.owner
        return owner is not None and owner in self.used[node.first : node.end]

    def is_in_library(self, node: Node) -> bool:
        """Tell whether a node is, or lies in, a function that has a name."""
        return bisect_right(self._library, node.first) % 2 == 1

    def static(self, node: Any) -> Static | None:
        """Return what `node` is known to be. Aliases are followed only when optimising."""
        kind = type(node)
        if kind is Var or kind is InheritSource:
            target = node.target
            if type(target) is Binding:
                return target.static
            if type(target) is tuple:
                return self._from_withs(target, node.name)
            return target  # type: ignore[no-any-return]
        if kind is Literal:
            return Constant(node.value)
        if kind is Select and node.end - node.first < 8:
            owner = self.static(node.subject)
            return self._member(owner, node.path[0]) if owner and len(node.path) == 1 else None
        return None

    def _from_withs(self, scopes: tuple[Binding, ...], name: str) -> Static | None:
        """Resolve a name from `with builtins;`, even behind set literals that lack the name."""
        for scope in scopes:
            literal = scope.value
            if type(literal) is not nodes.Attrs:
                return self._member(scope.static, name)
            if literal.dynamic or name in literal.attrs or has_overrides(literal):
                break
        return None

    def _member(self, owner: Static | None, name: str | Node) -> Static | None:
        is_builtins = type(owner) is Global and owner.name == "builtins"
        if is_builtins and isinstance(name, str) and self.options.follows(name):
            return Global(name) if self.options.fixed_builtin(name) else None
        return None

    def bind(self, name: str, home: int) -> Binding:
        self._bindings += 1
        return Binding(name, self._bindings, home)

    @recursive
    def _visit(self, node: Any) -> None:
        used = self.used
        node.first = first = len(used)
        self.nodes.append(node)
        kind = type(node)
        if kind is Var:
            node.target = target = self._visible.get(node.name)
            if type(target) is Binding:
                target.uses += 1
                used.append(target)
                node.end = first + 1
                return
        used.append(None)
        if kind is not Literal:
            _VISITORS[kind](self, node)
        node.end = len(used)

    def _unbound(self, node: Var) -> None:
        if node.target is None:
            node.target = self._visible[node.name] = self._global(node.name)
        if node.target is None:
            if not self._withs:
                self._refuse(node)
                return
            node.target = self._withs
            if not self._from_withs(self._withs, node.name):
                self._use_withs(node)

    def _use_withs(self, node: Node) -> None:
        for binding in self._withs:
            binding.uses += 1
            self.used.append(binding)
            self.nodes.append(node)

    def _inherit_source(self, node: InheritSource) -> None:
        node.target = self.used[-1] = target = self._sources[node.source]
        target.uses += 1

    def _path(self, node: Select | nodes.HasAttr) -> None:
        self._visit(node.subject)
        for step in node.path:
            if type(step) is not str:
                self._visit(step)

    def _select(self, node: Select) -> None:
        self._path(node)
        if node.default is not None:
            self._visit(node.default)

    def _call(self, node: nodes.Call) -> None:
        self._visit(node.function)
        for argument in node.arguments:
            self._visit(argument)
            if type(argument) is Var:
                self._hand_on(argument, node)

    def _list(self, node: nodes.List) -> None:
        for item in node.items:
            self._visit(item)
            if type(item) is Var:
                self._hand_on(item, None)

    def _hand_on(self, node: Node, call: nodes.Call | None) -> None:
        if type(node) is Var and type(node.target) is Binding:
            self.handovers.setdefault(node.target, []).append((node, call))

    def _operands(self, node: nodes.Binary | nodes.Plus) -> None:
        self._visit(node.left)
        self._visit(node.right)

    def _each(self, children: Iterable[Node]) -> None:
        for child in children:
            self._visit(child)

    def _global(self, name: str) -> Static | None:
        if name in _LITERAL_NAMES:
            return _LITERAL_NAMES[name]
        if name == "builtins":
            return Global(name)
        builtin = self.options.declared().get(name.removeprefix("__"))
        if builtin is None or builtin.global_name != name:
            return None
        return Global(builtin.name) if builtin.is_available(self.options.settings) else None

    def _refuse(self, node: Var) -> None:
        if self._errors is None:
            raise self._undefined(node)
        if node.name and len(self._errors) < _MOST_UNDEFINED:  # A repair's variable has no name.
            self._errors.append(self._undefined(node))

    def _undefined(self, node: Var) -> NixError:
        from nixpoly.runtime.diagnostics.suggestions import closest

        known = {name for name, target in self._visible.items() if target}
        known.update(b.name for b in self.options.declared().values() if b.is_global)
        known.update(_LITERAL_NAMES, ["builtins"])
        # Any two names of a letter or two are close, which helps nobody.
        near = closest(node.name, known) if len(node.name) > 3 else []
        return undefined_variable(node.name, near, Position(self.source, node.offset))

    def _show(self, names: dict[str, Binding]) -> dict[str, Binding | Static | None]:
        """Make names visible, and return what they hide."""
        visible = self._visible
        hidden = {}
        for name in names:
            hidden[name] = visible.get(name)
            visible[name] = names[name]
        return hidden

    def _lambda(self, node: Lambda) -> None:
        names = {}
        for formal in node.formals or ():
            names[formal.name] = self.bind(formal.name, node.first)
        scope = node.scope = Scope(names)
        scope.argument = self.bind(node.parameter or "argument", node.first)
        if node.parameter is not None:
            names[node.parameter] = scope.argument
        if type(node.body) is Lambda:
            node.body.name = node.name
        starts_library = node.name is not None and not self._in_library
        self._in_library |= starts_library
        hidden = self._show(names)
        for formal in node.formals or ():
            if formal.default is not None:
                self._visit(formal.default)
                self._hand_on(formal.default, None)
        self._visit(node.body)
        self._visible.update(hidden)
        if starts_library:
            self._library += (node.first, len(self.used))
            self._in_library = False

    def _with(self, node: nodes.With) -> None:
        self._visit(node.subject)
        node.binding = self.bind("with", node.first)
        self._define(node.binding, node.subject)
        outer = self._withs
        self._withs = (node.binding, *outer)
        self._visit(node.body)
        self._withs = outer

    def _attrs(self, node: nodes.Attrs, home: int, recursive: bool, body: Node | None) -> None:
        names = {name: self.bind(name, home) for name in node.attrs} if recursive else {}
        scope = node.scope = Scope(names) if recursive or node.sources else _NO_SCOPE
        if not recursive and node.is_large():  # Its fragments are given all the `with`s.
            self.withs_around[node] = self._withs
            self._use_withs(node)
        for attr in node.attrs.values():
            if attr.inherited:
                self._visit(attr.value)
                self._hand_on(attr.value, None)
        hidden = self._show(names)
        for source in node.sources:
            self._visit(source)
            binding = self._sources[source] = self.bind("source", home)
            self._define(binding, source)
            scope.sources.append(binding)
        fixed = recursive and not has_overrides(node, body)
        for name, attr in node.attrs.items():
            value = attr.value
            if type(value) is Lambda:
                value.name = name
            if not attr.inherited:
                self._visit(value)
                if type(value) is Var:
                    self._hand_on(value, None)
            if fixed:
                self._define(names[name], value)
        for dynamic in node.dynamic:
            self._visit(dynamic.name)
            self._visit(dynamic.value)
            self._hand_on(dynamic.value, None)
        if body is not None:
            self._visit(body)
        self._visible.update(hidden)

    def _define(self, binding: Binding, value: Node) -> None:
        binding.value = value
        options, static = self.options, self.static(value)
        if options.rewrites or (type(static) is Global and options.follows(static.name)):
            binding.static = static
        # A function can stand for its variable, unless that may be a thunk with an identity.
        has_identity = not options.speculate and binding in self.handovers
        if options.optimise and type(value) is Lambda and not has_identity:
            value.scope.owner = binding


def variable_of(node: Node) -> Binding | None:
    """Return the binding that a node names, if it is a lexical variable."""
    target = node.target if type(node) is Var else None
    return target if type(target) is Binding else None


def is_small_function(function: Lambda) -> bool:
    """Tell whether a function is small enough for the rules that compile its body twice."""
    return function.end - function.first <= _SMALL_FUNCTION_NODES


def has_overrides(node: nodes.Attrs, body: Node | None = None) -> bool:
    """Tell whether a set's `__overrides` may replace its members. In a `let` it means nothing."""
    return node.recursive and body is None and "__overrides" in node.attrs


# This says how to visit the children of each class of node.
_VISITORS: dict[type, Callable[[Resolution, Any], None]] = {
    Var: Resolution._unbound,
    InheritSource: Resolution._inherit_source,
    Select: Resolution._select,
    nodes.HasAttr: Resolution._path,
    nodes.Call: Resolution._call,
    Lambda: Resolution._lambda,
    nodes.With: Resolution._with,
    nodes.Attrs: lambda names, node: names._attrs(node, node.first, node.recursive, None),
    nodes.Let: lambda names, node: names._attrs(node.bindings, node.first, True, node.body),
    nodes.Binary: Resolution._operands,
    nodes.Plus: Resolution._operands,
    nodes.Not: lambda names, node: names._visit(node.operand),
    nodes.If: lambda names, node: names._each((node.condition, node.then, node.otherwise)),
    nodes.Assert: lambda names, node: names._each((node.condition, node.body)),
    nodes.List: Resolution._list,
    nodes.Interpolation: lambda names, node: names._each([part for _, part in node.parts]),
    nodes.PathLiteral: lambda names, node: None,
    nodes.CurPos: lambda names, node: None,
}
