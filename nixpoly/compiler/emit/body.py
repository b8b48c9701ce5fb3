"""One Python function under construction, and what is known of its variables at the last line.

A `let` binding stays *pending*, with no code at all, until it is needed. If the first need is its
value, it is evaluated on the spot and never gets a thunk. Closures capture values, not cells.
"""

from __future__ import annotations

from nixpoly.compiler.emit.lines import Lines
from nixpoly.compiler.emit.operands import CLOSURE_FIELDS, LAZY, VALUE, Operand, atom, packed
from nixpoly.compiler.roles import unit_name
from nixpoly.runtime.tracing import calling_lambda
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, Protocol

    from nixpoly.compiler.analysis.demand import Demand
    from nixpoly.compiler.analysis.names import Binding
    from nixpoly.compiler.analysis.recursion.integers import IntegerVersion
    from nixpoly.runtime.tracing import Site

    class Emitters(Protocol):
        """See `emitters`."""

        evaluate: dict[type, Callable[[Body, Any], Operand]]
        deliver: dict[type, Callable[[Body, Any, str | None], None]]
        enter: dict[type, Callable[[Body, Any], Node]]

        def outline(self, body: Body, node: Node, hops: str) -> Operand: ...


# Code is written in one of three styles, which `units` chooses. Terse code calls the runtime for
# everything. Plain code tests for the common case first. Spelt-out code also allocates objects and
# selects attributes in line.
TERSE, PLAIN, SPELT_OUT = range(3)

# Code that is nested more deeply than either of these moves to a function of its own.
MAX_INDENT = 40  # Python allows 100.
MAX_DEPTH = 100  # Each level of operands adds a link to a site, and `marshal` allows 2,000.

_MOST_TEMPORARIES = 100  # Each local variable makes every call a little slower.


class Known:
    """What is known of the variables at one line. A block works on a copy, and then drops it."""

    def __init__(self, outer: Known | None = None) -> None:
        self.values: dict[Binding, Operand] = outer.values.copy() if outer else {}
        # A variable that escapes (see `analysis.captures`) has its slot here, if the slot is not
        # the value itself.
        self.slots: dict[Binding, Operand] = outer.slots.copy() if outer else {}
        self.pending: set[Binding] = outer.pending.copy() if outer else set()
        # These attributes have been selected already. The key is the set's atom and the name.
        self.members: dict[tuple[str, str], Operand] = outer.members.copy() if outer else {}


class Header:
    """What is known of the whole function, and what its lines need from its header."""

    function: nodes.Lambda | None = None
    version: IntegerVersion | None = None
    hops = "0"  # A tail call passes this as its `hops`. Code that has such a parameter changes it.
    makes_calls = False
    tail_call: Site | None = None
    self_tail_call: Site | None = None

    def tail_hops(self, site: Site) -> str:
        self.tail_call = self.tail_call or site
        return self.hops


class Body(Lines):
    """The Python function that evaluates the node `root`."""

    style = PLAIN
    loops = 0
    is_probed = False
    runs_once = False  # Then whatever can be a template is one.
    _depth = 0

    def __init__(self, demand: Demand, emitters: Emitters, root: Node) -> None:
        super().__init__()
        self.demand = demand
        self.captures = demand.captures
        self.callees = demand.callees
        self.names = demand.names
        self.optimise = demand.names.options.optimise
        self.rewrites = demand.names.options.rewrites
        self.speculates = demand.names.options.speculate
        self.emitters = emitters
        self.root = root
        self.known = Known()
        self.header = Header()
        self.applied: set[str] = set()  # See `rules`.

    def make(self, kind: str, call: str, fields: dict[str, str], result: str) -> Operand:
        """Emit a new thunk, closure or set: by the `call` of a helper, or else field by field."""
        if self.style != SPELT_OUT or self._temporaries > _MOST_TEMPORARIES:
            return Operand(call, result)
        name = self.temporary()
        stores = [f"{name}.{field} = {code}" for field, code in fields.items()]
        self.write(f"{name} = {kind}(); {'; '.join(stores)}")
        return atom(name, result)

    def need_builtin(self, name: str, form: str, builtin: str) -> str:
        """Do what `need` does. The recipe names the builtin's module, so no other is imported."""
        self.globals[name] = (form, builtin, self.names.options.declared()[builtin].module)
        return name

    def code_for(self, role: str, node: Node) -> str:
        """Ask for the compiled function that has a role for a node, and return its name."""
        unit = (role, node.first, self.fragment)
        self.globals[name := unit_name(unit)] = ("code", unit)
        return name

    def block(self, header: str, site: Site | None = None) -> _Block:
        """Open an indented block. What is learnt of variables inside is forgotten at its end."""
        self.write(header, site)
        return _Block(self)

    def in_style(self, style: int) -> _Style:
        """Return a context in which code is written in another style."""
        return _Style(self, style)

    # Nodes.

    def expression(self, node: Node) -> Operand:
        """Return code for a node's value, which may have to be written at once (see `Operand`)."""
        while (enter := self.emitters.enter.get(type(node))) is not None:
            node = enter(self, node)
        if (self.indent > MAX_INDENT or self._depth > MAX_DEPTH) and node.end - node.first > 1:
            return self.emitters.outline(self, node, "0")
        self._depth += 1
        evaluate = self.emitters.evaluate.get(type(node))
        if evaluate is not None:
            result = evaluate(self, node)
        else:
            result = atom(self.temporary())
            self.emitters.deliver[type(node)](self, node, result.code)
        self._depth -= 1
        return result

    def value(self, node: Node) -> Operand:
        """Evaluate a node, and return an atom for its value."""
        return self.hold(self.expression(node))

    def value_in(self, text: str, offset: int, node: Node) -> Operand:
        """Do what `value` does, with one more frame in the trace if it fails."""
        return self.hold(self.argument_in(text, offset, node))

    def argument_in(self, text: str, offset: int, node: Node) -> Operand:
        """Do what `value_in` does, for a result that is used once.

        Code that cannot fail gets no local variable, since each one costs the JIT time.
        """
        outer = self.context
        self.context = (text, offset, outer)
        operand = self.expression(node)
        self.context = outer
        return self.hold(operand) if operand.site else operand

    def deliver(self, node: Node, target: str | None) -> None:
        """Assign a node's value to the local `target`, or return the value if that is None."""
        while (enter := self.emitters.enter.get(type(node))) is not None:
            node = enter(self, node)
        deliver = self.emitters.deliver.get(type(node))
        if deliver is None:
            self.give(self.expression(node), target)
        elif self.indent <= MAX_INDENT:
            deliver(self, node, target)
        else:
            hops = "0" if target else self.header.tail_hops(self.site(node.offset))
            self.give(self.emitters.outline(self, node, hops), target)

    # Only `probed` code has anything to add at these places.

    def probe_member(self, node: Node, operand: Operand) -> Operand:
        return operand

    def decided(self, node: Node) -> None:
        """Mark where it has been decided whether `&&`, `||`, `->` or `or` needs its operand."""

    def finish(self) -> None:
        """Complete the function, after all its lines have been written."""

    # Variables.

    def pending_behind(self, bindings: Iterable[Binding]) -> dict[Binding, None]:
        """Return the pending bindings that these need, directly or not, dependencies first."""
        found: dict[Binding, None] = {}
        self._collect(bindings, set(), found)
        return found

    def _collect(
        self, bindings: Iterable[Binding], seen: set[Binding], found: dict[Binding, None]
    ) -> None:
        for binding in bindings:
            if binding in self.known.pending and binding not in seen:
                seen.add(binding)
                assert binding.value is not None
                self._collect(self.captures.free(binding.value), seen, found)
                found[binding] = None

    def needs_slot(self, binding: Binding) -> bool:
        """Tell whether a variable escapes in this function."""
        captures = self.captures
        if not captures.escapes(binding):
            return False
        return captures.escapes_in(self.root, binding) or binding not in captures.free(self.root)

    def enter_function(self, node: nodes.Lambda, has_self: bool = True) -> list[Binding]:
        """Start the function for a chain of lambdas, and return its parameters."""
        self.header.function = node
        if (captured := self._receive_captured()) and has_self:
            loads = zip(packed(captured), CLOSURE_FIELDS, strict=False)
            self.write("; ".join([f"{target} = self.{field}" for target, field in loads]))
        if node.scope.owner is not None:
            self.receive(node.scope.owner, "self")
        parameters = self.callees.parameters(node)
        for binding in parameters:
            self.receive(binding)
        return parameters

    def enter_lambda(self, node: nodes.Lambda) -> None:
        self.context = (calling_lambda(node.name), node.offset, self.context)

    def enter_thunk(self) -> list[str]:
        """Start the function for a thunk or a part, and return the parameters for its captures."""
        parameters = packed(captured := self._receive_captured())
        if len(captured) > len(parameters):
            self.write(f"{parameters[-1]} = rest")
            parameters[-1] = "rest"
        return parameters

    def _receive_captured(self) -> list[str]:
        return [self.receive(binding) for binding in self.captures.free(self.root)]

    def receive(self, binding: Binding, name: str | None = None) -> str:
        """Note that a local holds a variable, and return its name."""
        name = name or binding.local
        is_function = self.speculates and type(binding.value) is nodes.Lambda
        self.bind(binding, atom(name, VALUE if is_function else LAZY))
        return name

    def bind(self, binding: Binding, operand: Operand) -> None:
        """Record which atom holds a variable.

        The value of a static variable is known already, so its atom serves only as its slot.
        """
        (self.known.slots if binding.static else self.known.values)[binding] = operand


class _Block:
    __slots__ = ("body", "outer")

    def __init__(self, body: Body) -> None:
        self.body = body

    def __enter__(self) -> None:
        body = self.body
        self.outer = body.known
        body.known = Known(body.known)
        body.indent += 1

    def __exit__(self, *_: object) -> None:
        self.body.known = self.outer
        self.body.indent -= 1


class _Style:
    __slots__ = ("body", "style")

    def __init__(self, body: Body, style: int) -> None:
        self.body = body
        self.style = style

    def __enter__(self) -> None:
        self.body.style, self.style = self.style, self.body.style

    def __exit__(self, *_: object) -> None:
        self.body.style = self.style
