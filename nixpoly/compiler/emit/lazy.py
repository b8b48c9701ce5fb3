"""Emits what is not evaluated yet: thunks, closures, and the bindings of `let`."""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Constant, Global
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.integers import speculate
from nixpoly.compiler.emit.operands import LAZY, LIST, VALUE, Operand, atom, constant, guarded
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable
    from typing import Any

    from nixpoly.compiler.analysis.names import Static

_SMALL_LITERAL = 6  # Members of a set or list that is cheaper to make than to delay.
_MANY_SELECTIONS = 4  # So many from one variable are delayed by one call.
_MOST_UNPACKED = 250  # GraalPy has room for 4,095 operands.
_MAX_DATA_DEPTH = 50
_NOT_DATA = object()


def static_operand(body: Body, static: Static) -> Operand:
    """The value of a constant or a global, which for one that varies by evaluator is lazy."""
    if isinstance(static, Constant):
        return constant(static.value)
    if static.name == "builtins":
        return Operand("current_state().builtins()", "AttrSet")
    if body.names.options.fixed_builtin(static.name):
        name = f"{python_name(static.name)}_value"
        return atom(body.need_builtin(name, "builtin value", static.name))
    return Operand(f"current_state().builtins().attrs[{static.name!a}]", LAZY)


def python_name(builtin: str) -> str:
    return "builtin_" + builtin.replace("'", "_strict")


def variable(body: Body, binding: Binding) -> Operand:
    """A variable as it is, evaluated or not."""
    if binding.static is not None:
        return static_operand(body, binding.static)
    if binding in body.pending:
        body.allocate((binding,))
    return body.values[binding]


def member(body: Body, node: Node) -> Operand:
    """A member of a set or a list. It is a thunk where Nix makes one, cheap arithmetic aside, since
    messages show which members are evaluated, and equality which of them are one and the same."""
    if type(node) is nodes.Var and type(node.target) is Binding:
        return variable(body, node.target)
    static = body.names.static(node)
    if type(static) is Global and type(node) is not nodes.Var:
        return Operand(f"delay(force, {static_operand(body, static).code})", LAZY)
    if static is not None:
        return static_operand(body, static)
    if type(node) is nodes.PathLiteral and not node.text.startswith("~"):
        return body.expression(node)
    if type(node) is nodes.List and not node.items:
        return Operand("[]", LIST)
    if body.optimise and (data := _encode(body, node, _MAX_DATA_DEPTH)) is not _NOT_DATA:
        return Operand(f"delay(run_data, {body.need(f'data{node.first}', 'data', data)})", LAZY)
    guess = speculate(body, node)
    if guess is None:
        return Operand(thunk(body, node), LAZY)
    guards, result = guess
    return Operand(guarded(result.code, guards, thunk(body, node)), LAZY) if guards else result


def _encode(body: Body, node: Node, levels: int) -> object:
    """A node as `data` encodes it, or `_NOT_DATA`."""
    if type(node) is nodes.List:
        members = node.items
    elif type(node) is nodes.Attrs and not node.recursive and not node.dynamic:
        members = [attr.value for attr in node.attrs.values()]
    else:
        static = body.names.static(node)
        return static.value if type(static) is Constant else _NOT_DATA
    encoded = []
    for child in members:
        encoded.append(_encode(body, child, levels - 1) if levels else _NOT_DATA)
        if encoded[-1] is _NOT_DATA:
            return _NOT_DATA
    if type(node) is nodes.Attrs:
        offsets = {name: attr.offset for name, attr in node.attrs.items()}
        return (dict(zip(node.attrs, encoded, strict=True)), offsets)
    return encoded


def lazy(body: Body, node: Node) -> Operand:
    """An argument or a binding: what costs no more than its thunk is made at once."""
    if body.speculates:
        if type(node) is nodes.Lambda:
            return closure(body, node)
        if _is_small_literal(node):
            return body.expression(node)
    return member(body, node)


def _is_small_literal(node: Node) -> bool:
    if type(node) is nodes.List:
        return len(node.items) <= _SMALL_LITERAL
    plain = type(node) is nodes.Attrs and not node.recursive and not node.dynamic
    return plain and len(node.attrs) <= _SMALL_LITERAL  # type: ignore[attr-defined]


def thunk(body: Body, node: Node) -> str:
    return f"delay({_thunk_code(body, node)}, {_thunk_data(body, node)})"


def _selected_variable(body: Body, node: Node) -> Binding | None:
    """The variable, if a node only selects fixed names from one."""
    if not body.optimise or type(node) is not nodes.Select or node.end - node.first != 2:
        return None
    target = getattr(node.subject, "target", None)
    return target if type(target) is Binding and target.static is None else None


def _thunk_code(body: Body, node: Node) -> str:
    return (
        "run_select" if _selected_variable(body, node) else body.need(f"thunk{node.first}", "code")
    )


def _thunk_data(body: Body, node: Node) -> str:
    subject = _selected_variable(body, node)
    if subject is None:
        return body.environment(node)
    assert isinstance(node, nodes.Select)
    selection = body.need(f"selection{node.first}", "selection", tuple(node.path), node.offset)
    return f"({variable(body, subject).code}, {selection})"


def inherited_from(body: Body, node: Node | None) -> Binding | None:
    """The hidden variable that holds `e`, if a node is the value that `inherit (e) name;` gives."""
    if type(node) is not nodes.Select or type(node.subject) is not nodes.InheritSource:
        return None
    return _selected_variable(body, node)


def selections(body: Body, source: Binding, members: list[Any]) -> str | None:
    """A list of thunks for members that are `inherited_from` one source, if they are many.

    Libraries begin with hundreds, which would take longer to emit and compile than all the rest.
    """
    if len(members) < _MANY_SELECTIONS:
        return None
    table = [(tuple(node.path), node.offset) for node in members]
    which = abs(hash(tuple([node.first for node in members])))
    name = body.need(f"selections{members[0].first}x{which:x}", "selections", table)
    return f"delay_selections({variable(body, source).code}, {name})"


def function_name(body: Body, node: nodes.Lambda) -> str:
    return body.need(f"function{node.first}", "code")


def closure(body: Body, node: nodes.Lambda, environment: str | None = None) -> Operand:
    kind = f"Function{len(body.demand.chain(node))}"
    environment = environment or body.environment(node)
    return Operand(f"make_function({kind}, {function_name(body, node)}, {environment})", VALUE)


def allocate_group(body: Body, group: Collection[Binding]) -> None:
    """Allocate bindings in order. One that needs a later one gets its environment afterwards."""
    waiting = set(group)
    heirs: dict[Binding | None, list[Binding]] = {}
    if len(group) >= _MANY_SELECTIONS:
        for binding in group:
            heirs.setdefault(inherited_from(body, binding.value), []).append(binding)
    for source, bindings in heirs.items():
        if source is not None and source not in waiting:
            waiting.difference_update(_allocate_heirs(body, source, bindings))
    unfinished = []
    for binding in group:
        if binding not in waiting:
            continue
        node = binding.value
        assert node is not None
        if waiting.isdisjoint(body.names.free(node)):
            body.values[binding] = body.hold(lazy(body, node), binding.local)
        else:
            body.values[binding] = body.hold(shell(body, node), binding.local)
            unfinished.append((binding, node))
        waiting.discard(binding)
        if binding in heirs:
            ready = [heir for heir in heirs[binding] if heir in waiting]
            waiting.difference_update(_allocate_heirs(body, binding, ready))
    for binding, node in unfinished:
        body.write(fill(body, binding, node))


def _allocate_heirs(body: Body, source: Binding, heirs: list[Binding]) -> list[Binding]:
    """Allocate bindings that are `inherited_from` a source, if they are many. Returns those."""
    allocated = []
    for start in range(0, len(heirs), _MOST_UNPACKED):
        batch = heirs[start : start + _MOST_UNPACKED]
        if code := selections(body, source, [heir.value for heir in batch]):
            body.write(f"{', '.join([body.receive(heir) for heir in batch])} = {code}")
            allocated += batch
    return allocated


def shell(body: Body, node: Node, known: bool = True) -> Operand:
    """A closure or a thunk without its environment, for `fill` to complete."""
    if known and body.speculates and type(node) is nodes.Lambda:
        return closure(body, node, "None")
    return Operand(f"delay({_thunk_code(body, node)}, None)", LAZY)


def fill(body: Body, binding: Binding, node: Node, known: bool = True) -> str:
    if known and body.speculates and type(node) is nodes.Lambda:
        return f"{binding.local}.env = {body.environment(node)}"
    return f"{binding.local}.data = {_thunk_data(body, node)}"


def declare(body: Body, bindings: Iterable[Binding]) -> None:
    """Bring the bindings of a `let`, a set or a `with` into scope."""
    fresh = [binding for binding in bindings if binding.static is None]
    body.pending.update(fresh)
    if not body.optimise:
        body.allocate(fresh)
