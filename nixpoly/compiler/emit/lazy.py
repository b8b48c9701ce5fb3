"""Emits what is not evaluated yet: thunks, closures, and the bindings of `let`."""

from __future__ import annotations

from nixpoly.compiler.analysis.arithmetic import Part, cheap_term
from nixpoly.compiler.analysis.captures import targets_first
from nixpoly.compiler.analysis.names import Binding, Constant, Global
from nixpoly.compiler.analysis.shapes import (
    inherited_from,
    is_small_literal,
    selected_variable,
)
from nixpoly.compiler.analysis.templates import NO_TEMPLATE, Encoder
from nixpoly.compiler.emit import rules
from nixpoly.compiler.emit.body import Body
from nixpoly.compiler.emit.integers import term_value
from nixpoly.compiler.emit.operands import (
    CLOSURE_FIELDS,
    INT,
    LAZY,
    LIST,
    SCALARS,
    SET,
    THUNK_FIELDS,
    VALUE,
    Operand,
    as_tuple,
    atom,
    constant,
    guarded,
    is_literal,
    may_be,
    packed,
    type_guards,
)
from nixpoly.compiler.roles import FUNCTION, THUNK
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from nixpoly.compiler.analysis.names import Static

_MANY_SELECTIONS = 4  # So many selections from one variable are delayed by a single call.
_MOST_UNPACKED = 250  # GraalPy has room for 4,095 operands.


def static_operand(body: Body, static: Static) -> Operand:
    """Return a constant or a global. A global that varies by evaluator is lazy."""
    if isinstance(static, Constant):
        return constant(static.value)
    if static.name == "builtins":
        return Operand("current_state().builtins()", SET)
    if body.names.options.fixed_builtin(static.name):
        name = f"{python_name(static.name)}_value"
        return atom(body.need_builtin(name, "builtin value", static.name))
    return Operand(f"current_state().builtins().attrs[{static.name!a}]", LAZY)


def python_name(builtin: str) -> str:
    return "builtin_" + builtin.replace("'", "_strict")


def variable(body: Body, binding: Binding, user: Node | None = None) -> Operand:
    """Return a variable without forcing it. If it escapes in the node `user`, return its slot."""
    known = body.known
    if binding.static is not None and not (user and _has_slot(body, binding, user)):
        return static_operand(body, binding.static)
    if binding in known.pending:
        allocate(body, (binding,))
    slot = known.slots.get(binding)
    if slot is None:
        return known.values[binding]
    if binding.static is not None:
        return slot
    value = known.values[binding]
    return slot if user and value.kind not in SCALARS and _has_slot(body, binding, user) else value


def _has_slot(body: Body, binding: Binding, user: Node) -> bool:
    if type(binding.static) is Constant:
        return False
    return user.first == binding.home or body.captures.escapes_in(user, binding)


def in_own_slot(body: Body, node: Node, value: Operand) -> Operand:
    """Return a slot for a node that was evaluated without a thunk. A new value is its own slot."""
    is_new = type(node) in (nodes.List, nodes.Attrs, nodes.Lambda)
    if is_new or value.kind in SCALARS or is_literal(value):
        return value
    value = body.hold(value)
    code = f"new_slot({value.code})"
    if may_be(INT, value):
        code = guarded(value.code, type_guards(INT, value), code)
    return Operand(code, LAZY)


def is_variable(node: Node) -> bool:
    """Tell whether a node is a variable that passes on its slot. A name from `with` does not."""
    return type(node) is nodes.Var and type(node.target) is not tuple


def member(body: Body, node: Node, has_probe: bool = False) -> Operand:
    """Emit a member of a set or a list.

    It is a thunk wherever Nix makes one, except for cheap arithmetic. That matters because messages
    show which members are evaluated, and equality sees which are the same slot.
    """
    if body.is_probed and not has_probe:
        return body.probe_member(node, member(body, node, True))
    if type(node) is nodes.Var and type(node.target) is Binding:
        return variable(body, node.target, node)
    static = body.names.static(node)
    if type(static) is Global and not is_variable(node):
        return Operand(f"make_thunk(run_force, {static_operand(body, static).code})", LAZY)
    if static is not None:
        return static_operand(body, static)
    if type(node) is nodes.PathLiteral and not node.text.startswith("~"):
        return body.expression(node)
    if type(node) is nodes.List and not node.items:
        return Operand("[]", LIST)
    may_be_template = body.rewrites and not selected_variable(body.names, node)
    if may_be_template and (template := as_template(body, node)):
        return Operand(f"make_thunk(run_template, {template})", LAZY)
    guess = speculate(body, node)
    if guess is not None and not guess[0]:
        return guess[1]
    code, data = _thunk_code(body, node), _thunk_data(body, node)
    call = f"make_thunk({', '.join([code, *data])})"
    if guess is None:
        fields = dict(zip(THUNK_FIELDS, [*data, "None", "None", "None"], strict=False))
        return body.make("Thunk", call, {"code": code, **fields}, LAZY)
    return Operand(guarded(guess[1].code, guess[0], call), LAZY)


def lazy(body: Body, node: Node) -> Operand:
    """Emit an argument or a binding. What costs no more than its thunk would is made at once."""
    if body.speculates:
        if type(node) is nodes.Lambda:
            return closure(body, node)
        if is_small_literal(node):
            body.applied.add(rules.SMALL_LITERAL)
            return body.expression(node)
        if body.callees.is_partial_call(node):
            body.applied.add(rules.PARTIAL_CALL)
            return body.expression(node)
    return member(body, node)


def speculate(body: Body, node: Node) -> tuple[list[str], Operand] | None:
    """Return tests and the value that a node has if they pass, or None if it is too complex."""
    term = cheap_term(body.callees, node) if body.speculates else None
    if term is None:
        return None
    # Most members are not integers, so look only into owners that are evaluated already.
    if type(term) is Part and (
        (held := body.known.values.get(term.owner)) is None or held.kind == LAZY
    ):
        return None
    allocate(body, body.captures.free(node))
    guards: list[str] = []
    result = term_value(body, term, guards)
    if result is None:
        return None
    body.applied.add(rules.ARITHMETIC_AT_ONCE)
    return list(dict.fromkeys(guards)), result


# Templates.


def as_template(body: Body, node: Node) -> str | None:
    """Return the arguments of `run_template`, if a template is to stand for a node.

    Code that may run often leaves only trees of literals to templates.
    """
    if type(node) not in (nodes.Attrs, nodes.List, nodes.Call, nodes.Select, nodes.Var):
        return None
    variables = body.captures.free(node) if body.runs_once else []
    encoder = Encoder(body.captures, variables, body.code_for if body.runs_once else None)
    template = encoder.encode(node)
    return None if template is NO_TEMPLATE else template_fields(body, node, template, variables)


def template_fields(body: Body, node: Node, template: object, variables: list[Binding]) -> str:
    body.applied.add(rules.TEMPLATE)
    allocate(body, variables)
    env = as_tuple([variable(body, binding, node).code for binding in variables])
    return f"{body.need(f'template{node.first}', 'template', template)}, {env}, linked"


# Thunks and closures.


def _thunk_code(body: Body, node: Node) -> str:
    if selected_variable(body.names, node):
        assert isinstance(node, nodes.Select)
        return "run_select" if len(node.path) == 1 else "run_select_path"
    return body.code_for(THUNK, node)


def _thunk_data(body: Body, node: Node) -> list[str]:
    subject = selected_variable(body.names, node)
    if subject is None:
        return environment(body, node)
    assert isinstance(node, nodes.Select)
    body.applied.add(rules.SELECTION_AS_DATA)
    path = tuple(node.path)
    selection = body.need(f"selection{node.first}", "selection", path, node.offset)
    return [variable(body, subject).code, ascii(path if len(path) > 1 else path[0]), selection]


def selections(body: Body, source: Binding, members: list[Any]) -> str | None:
    """Return code for a list of thunks, if many members are `inherited_from` one source.

    Libraries begin with hundreds, which would take longer to emit and compile than all the rest.
    """
    if len(members) < _MANY_SELECTIONS:
        return None
    body.applied.add(rules.INHERIT_AS_DATA)
    table = [(tuple(node.path), node.offset) for node in members]
    which = abs(hash(tuple([node.first for node in members])))
    name = body.need(f"selections{members[0].first}x{which:x}", "selections", table)
    return f"delay_selections({variable(body, source).code}, {name})"


def function_name(body: Body, node: nodes.Lambda) -> str:
    return body.code_for(FUNCTION, node)


def closure(body: Body, node: nodes.Lambda, captured: list[str] | None = None) -> Operand:
    kind, code = f"Function{len(body.callees.chain(node))}", function_name(body, node)
    captured = environment(body, node) if captured is None else captured
    fields = {"code": code, **dict(zip(CLOSURE_FIELDS, captured, strict=False))}
    return body.make(kind, f"make_{kind.lower()}({', '.join([code, *captured])})", fields, VALUE)


def environment(body: Body, node: Node) -> list[str]:
    """Return the fields in which a node's thunk or closure holds what it captures."""
    free = body.captures.free(node)
    allocate(body, free)
    values, slots = body.known.values, body.known.slots
    return packed([(variable(body, b, node) if b in slots else values[b]).code for b in free])


def shell(body: Body, node: Node, known: bool = True) -> Operand:
    """Return a closure or a thunk that has captured nothing yet, for `fill` to complete."""
    if known and body.speculates and type(node) is nodes.Lambda:
        return Operand(closure(body, node, []).code)
    return Operand(f"make_thunk({_thunk_code(body, node)})", LAZY)


def fill(body: Body, binding: Binding, node: Node, known: bool = True) -> str:
    if known and body.speculates and type(node) is nodes.Lambda:
        stores = zip(CLOSURE_FIELDS, environment(body, node), strict=False)
    else:
        stores = zip(THUNK_FIELDS, _thunk_data(body, node), strict=False)
    return "; ".join([f"{binding.local}.{field} = {code}" for field, code in stores]) or "pass"


# Bindings.


def declare(body: Body, bindings: Iterable[Binding]) -> None:
    """Bring the bindings of a `let`, a set or a `with` into scope."""
    fresh = [
        binding
        for binding in bindings
        if binding.static is None
        or (type(binding.static) is Global and body.captures.escapes(binding))
    ]
    body.known.pending.update(fresh)
    if not body.optimise:
        allocate(body, fresh)


def before_branch(body: Body, node: Node) -> None:
    """Allocate what a branch shares with code outside it, since each binding runs only once."""
    if body.known.pending:
        allocate(body, [b for b in body.pending_behind(body.captures.free(node)) if b.uses > 1])


def definition(body: Body, binding: Binding, node: Node) -> Operand:
    """Emit the lazy value of a binding, or of a formal that takes its default."""
    operand = lazy(body, node)
    if type(node) is not nodes.Var or type(target := node.target) is not Binding:
        return operand
    home = body.names.nodes[max(binding.home, 0)]
    is_argument = type(home) is nodes.Lambda and target is home.scope.argument
    if target.home == binding.home and not is_argument and body.captures.escapes(binding):
        return Operand(f"alias({binding.name!a}, {target.name!a}, {operand.code})", LAZY)
    # The alias gets its own local, since forcing one variable must not cost the other its slot.
    return Operand(operand.code, LAZY) if operand.kind == LAZY else operand


def allocate(body: Body, bindings: Iterable[Binding]) -> None:
    """Give pending bindings, and those they need, their thunks or closures."""
    pending = body.known.pending
    if pending and not pending.isdisjoint(bindings):
        group = body.pending_behind(bindings)
        pending.difference_update(group)
        _allocate_group(body, {binding: binding.value for binding in group if binding.value})


def _allocate_group(body: Body, group: dict[Binding, Node]) -> None:
    """Allocate bindings in order. One that needs a later one gets its environment afterwards."""
    waiting = set(group)
    inherited: dict[Binding | None, list[Binding]] = {}
    if len(group) >= _MANY_SELECTIONS:
        for binding, node in group.items():
            inherited.setdefault(inherited_from(body.names, node), []).append(binding)
    for source, bindings in inherited.items():
        if source is not None and source not in waiting:
            waiting.difference_update(_allocate_inherited(body, source, bindings))
    unfinished = []
    for binding in targets_first(group):
        if binding not in waiting:
            continue
        node = group[binding]
        if waiting.isdisjoint(body.captures.free(node)):
            body.bind(binding, body.hold(definition(body, binding, node), binding.local))
        else:
            body.bind(binding, body.hold(shell(body, node), binding.local))
            unfinished.append((binding, node))
        waiting.discard(binding)
        if binding in inherited:
            ready = [each for each in inherited[binding] if each in waiting]
            waiting.difference_update(_allocate_inherited(body, binding, ready))
    for binding, node in unfinished:
        body.write(fill(body, binding, node))


def _allocate_inherited(body: Body, source: Binding, inherited: list[Binding]) -> list[Binding]:
    """Allocate bindings that are `inherited_from` a source if they are many, and return those."""
    allocated = []
    for start in range(0, len(inherited), _MOST_UNPACKED):
        batch = inherited[start : start + _MOST_UNPACKED]
        if code := selections(body, source, [each.value for each in batch]):
            body.write(f"{', '.join([body.receive(each) for each in batch])} = {code}")
            allocated += batch
    return allocated
