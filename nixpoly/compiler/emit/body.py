"""One Python function under construction: its lines, their sites, and the state of its variables.

The code is flat, with one step that can fail on each line, so that a line number names a Nix
expression. `rules` holds how each kind of node is evaluated; the `emit_*` modules fill it.

A `let` binding stays *pending*, with no code at all, until it is needed. If the first need is its
value, it is evaluated on the spot and never gets a thunk. Closures capture values, not cells.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding
from nixpoly.compiler.emit.operands import INT, LAZY, VALUE, Operand, atom, packed
from nixpoly.runtime.tracing import NOWHERE, calling_lambda
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, TypeAlias, TypeVar

    from nixpoly.compiler.analysis.demand import Demand
    from nixpoly.runtime.tracing import Context, Site

    Rule = TypeVar("Rule", bound=Callable[..., object])
    Recipe: TypeAlias = tuple[Any, ...]  # How the loader makes a global: see `program`.

# Code that lies deeper moves to a function of its own.
MAX_INDENT = 40  # Python allows 100.
MAX_DEPTH = 100  # Of operands. Each adds a link to the sites, and `marshal` allows 2,000.


class Rules:
    """By class of node: how to get its value, or else, for one that branches, how to deliver it."""

    def __init__(self) -> None:
        self.evaluate: dict[type, Callable[[Body, Any], Operand]] = {}
        self.deliver: dict[type, Callable[[Body, Any, str | None], None]] = {}
        self.enter: dict[type, Callable[[Body, Any], Node]] = {}


rules = Rules()


def _registrar(table: dict[type, Any]) -> Callable[..., Callable[[Rule], Rule]]:
    def for_classes(*classes: type) -> Callable[[Rule], Rule]:
        def register(rule: Rule) -> Rule:
            table.update(dict.fromkeys(classes, rule))
            return rule

        return register

    return for_classes


evaluates = _registrar(rules.evaluate)
"""Declares `rule(body, node) -> Operand`."""
delivers = _registrar(rules.deliver)
"""Declares `rule(body, node, target)`, which assigns the value to a local, or returns it."""
enters = _registrar(rules.enter)
"""Declares `rule(body, node) -> Node`, which does a node's own work and gives its inner one."""


class Body:
    def __init__(self, demand: Demand) -> None:
        self.demand = demand
        self.names = demand.names
        self.optimise = demand.optimise
        self.speculates = demand.names.options.speculate
        self.lines: list[str] = []
        self.sites: list[Site] = []
        self.globals: dict[str, Recipe] = {}
        self.indent = 1
        self.loops = 0
        self.context: Context = None
        self.values: dict[Binding, Operand] = {}
        self.members: dict[tuple[str, str], Operand] = {}  # Selected so far, by atom and name.
        self.is_hot = False  # Likely to run often, and so worth more code.
        self.pending: set[Binding] = set()
        self.function: nodes.Lambda | None = None
        self.hops = "0"  # What a tail call passes on.
        self.makes_calls = False
        self.tail_call: Site | None = None
        self.self_tail_call: Site | None = None
        # See `emit_recursion`.
        self.guesses: dict[Binding, str] = {}
        self.worker: list[str] | None = None  # Its parameters.
        self.countdowns: list[Binding] = []  # Parameters that bound the depth of its recursion.
        self.returns_integers = True
        self.is_unrolling = False
        self._temporaries = 0
        self._depth = 0

    # Lines.

    def write(self, text: str, site: Site | None = None) -> None:
        self.lines.append("    " * self.indent + text)
        self.sites.append(site or (NOWHERE, self.context))

    def site(self, offset: int) -> Site:
        return (offset, self.context)

    def site_in(self, text: str, offset: int, own: int = NOWHERE) -> Site:
        """A site inside one more context. `own` is the position of errors that take one."""
        return (own, (text, offset, self.context))

    def temporary(self) -> str:
        self._temporaries += 1
        return f"t{self._temporaries}"

    def hold(self, operand: Operand, name: str | None = None) -> Operand:
        """Make an atom of an operand."""
        if operand.is_atom:
            return operand
        name = name or self.temporary()
        self.write(f"{name} = {operand.code}", operand.site)
        return operand.named(name)

    def give(self, operand: Operand, target: str | None) -> None:
        if target is None and operand.kind != INT:
            self.returns_integers = False
        self.write(
            f"{target} = {operand.code}" if target else f"return {operand.code}", operand.site
        )

    def need(self, name: str, *recipe: Any) -> str:
        """Ask the loader for a global."""
        self.globals[name] = recipe
        return name

    def need_builtin(self, name: str, form: str, builtin: str) -> str:
        """As `need`. The recipe names the builtin's module, so that no other has to be imported."""
        return self.need(name, form, builtin, self.names.options.declared()[builtin].module)

    def block(self, header: str, site: Site | None = None) -> _Block:
        """An indented block. What it learns of variables, and does to them, ends with it."""
        self.write(header, site)
        return _Block(self)

    # Nodes.

    def expression(self, node: Node) -> Operand:
        """Code for a node's value, which may have to be written at once (see `Operand`)."""
        while (enter := rules.enter.get(type(node))) is not None:
            node = enter(self, node)
        if (self.indent > MAX_INDENT or self._depth > MAX_DEPTH) and node.end - node.first > 1:
            return self._outlined(node, "0")
        self._depth += 1
        evaluate = rules.evaluate.get(type(node))
        if evaluate is not None:
            result = evaluate(self, node)
        else:
            result = atom(self.temporary())
            rules.deliver[type(node)](self, node, result.code)
        self._depth -= 1
        return result

    def value(self, node: Node) -> Operand:
        """An atom for a node's value."""
        return self.hold(self.expression(node))

    def value_in(self, text: str, offset: int, node: Node) -> Operand:
        """As `value`, with one more line of trace if it fails."""
        return self.hold(self.argument_in(text, offset, node))

    def argument_in(self, text: str, offset: int, node: Node) -> Operand:
        """As `value_in`, for one use. What cannot fail gets no local: they are dear to the JIT."""
        outer = self.context
        self.context = (text, offset, outer)
        operand = self.expression(node)
        self.context = outer
        return self.hold(operand) if operand.site else operand

    def deliver(self, node: Node, target: str | None) -> None:
        """Assign a node's value to a local. In tail position there is none: return it."""
        while (enter := rules.enter.get(type(node))) is not None:
            node = enter(self, node)
        deliver = rules.deliver.get(type(node))
        if deliver is None:
            self.give(self.expression(node), target)
        elif self.indent <= MAX_INDENT:
            deliver(self, node, target)
        else:
            hops = "0" if target else self.tail_hops(self.site(node.offset))
            self.give(self._outlined(node, hops), target)

    def tail_hops(self, site: Site) -> str:
        self.tail_call = self.tail_call or site
        return self.hops

    def _outlined(self, node: Node, hops: str) -> Operand:
        self.makes_calls = True
        name = self.need(f"part{node.first}", "code")
        return Operand(f"{name}({self.environment(node)}, {hops})", VALUE, self.site(NOWHERE))

    # Variables.

    def environment(self, node: Node) -> str:
        """What a closure for a node captures."""
        free = self.names.free(node)
        self.allocate(free)
        return packed([self.values[binding].code for binding in free])

    def allocate(self, bindings: Iterable[Binding]) -> None:
        """Give pending bindings, and those they need, their thunks or closures."""
        if self.pending and not self.pending.isdisjoint(bindings):
            from nixpoly.compiler.emit.lazy import allocate_group

            group = self.pending_behind(bindings)
            self.pending.difference_update(group)
            allocate_group(self, group)

    def pending_behind(self, bindings: Iterable[Binding]) -> dict[Binding, None]:
        """The pending bindings that some need, directly or not, each after those it needs."""
        found: dict[Binding, None] = {}
        self._collect(bindings, set(), found)
        return found

    def _collect(
        self, bindings: Iterable[Binding], seen: set[Binding], found: dict[Binding, None]
    ) -> None:
        for binding in bindings:
            if binding in self.pending and binding not in seen:
                seen.add(binding)
                assert binding.value is not None
                self._collect(self.names.free(binding.value), seen, found)
                found[binding] = None

    def before_branch(self, node: Node) -> None:
        """Allocate what a branch shares with code outside it, since each binding runs only once."""
        if self.pending:
            self.allocate([b for b in self.pending_behind(self.names.free(node)) if b.uses > 1])

    def enter_function(self, node: nodes.Lambda) -> list[Binding]:
        """Start the function for a chain of lambdas. Returns its parameters."""
        self.function = node
        self.hops = "hops + 2"
        self.is_hot = self.names.is_recursive(node)
        self.unpack(node, "self.env")
        if node.scope.owner is not None:
            self.receive(node.scope.owner, "self")
        parameters = [link.scope.argument for link in self.demand.chain(node)]
        for binding in parameters:
            self.receive(binding)
        return parameters

    def enter_lambda(self, node: nodes.Lambda) -> None:
        self.context = (calling_lambda(node.name), node.offset, self.context)

    def unpack(self, node: Node, environment: str) -> str:
        """Unpack what a closure captured. Returns the name that the environment has to have."""
        names = [self.receive(binding) for binding in self.names.free(node)]
        if len(names) == 1 and environment.isidentifier():
            return names[0]
        if names:
            self.write(f"{', '.join(names)} = {environment}")
        return environment

    def receive(self, binding: Binding, name: str | None = None) -> str:
        """Note that a local holds a variable, and return its name."""
        name = name or binding.local
        is_function = self.speculates and type(binding.value) is nodes.Lambda
        self.values[binding] = atom(name, VALUE if is_function else LAZY)
        return name


class _Block:
    __slots__ = ("body", "members", "pending", "values")

    def __init__(self, body: Body) -> None:
        self.body = body

    def __enter__(self) -> None:
        body = self.body
        self.values, self.pending, self.members = body.values, body.pending, body.members
        body.members = body.members.copy()
        body.values, body.pending = body.values.copy(), body.pending.copy()
        body.indent += 1

    def __exit__(self, *_: object) -> None:
        body = self.body
        body.values, body.pending, body.members = self.values, self.pending, self.members
        body.indent -= 1
