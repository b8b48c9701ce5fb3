"""Emits a loop for a list builtin whose function is known, as in `filter (x: ...)`."""

from __future__ import annotations

from nixpoly.compiler.analysis.arithmetic import integer_term
from nixpoly.compiler.emit import rules
from nixpoly.compiler.emit.body import SPELT_OUT, TERSE, Body
from nixpoly.compiler.emit.control import as_boolean
from nixpoly.compiler.emit.lazy import allocate, closure, in_own_slot, lazy, speculate
from nixpoly.compiler.emit.operands import BOOL, INT, LAZY, LIST, Operand, atom, guarded
from nixpoly.compiler.emit.operators import checked
from nixpoly.compiler.emit.values import forced
from nixpoly.runtime.limits.sizes import MAX_LIST_LENGTH
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.tracing import NOWHERE
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_MAX_LOOPS = 8  # Python allows 20 nested blocks.
_MAX_COPIED_NODES = 40


def inline_loop(body: Body, builtin: str, arguments: list[Node]) -> Operand | None:
    """Emit a loop and return its result, or emit nothing and return None if no loop fits."""
    function = body.callees.known_lambda(arguments[0])
    if function is None or function.formals is not None or body.loops >= _MAX_LOOPS:
        return None
    if function is not arguments[0] and not _can_be_copied(body, function):
        return None
    if builtin == "filter":
        return _filter(body, function, _items(body, function, arguments[1]))
    if builtin in ("all", "any"):
        return _search(body, function, _items(body, function, arguments[1]), builtin == "any")
    inner = function.body
    if builtin == "foldl'" and type(inner) is nodes.Lambda and inner.formals is None:
        return _fold(body, function, inner, arguments[1], _items(body, function, arguments[2]))
    if (
        builtin in ("map", "genList")
        and body.speculates
        and integer_term(body.callees, inner) is not None
    ):
        return _map(body, function, arguments[1], builtin)
    return None


def _can_be_copied(body: Body, function: nodes.Lambda) -> bool:
    """Tell whether a named function is small, and needs nothing from where it was written."""
    is_small = function.end - function.first <= _MAX_COPIED_NODES
    return is_small and not body.captures.free(function) and not body.names.is_recursive(function)


def _items(body: Body, function: nodes.Lambda, node: Node) -> str:
    items = checked(body, node, body.value(node), LIST, "force_list", body.site(NOWHERE))
    # Otherwise each iteration might evaluate the same binding.
    allocate(body, body.captures.free(function))
    body.write("if alarms: poll()")
    return items.code


def _iteration(
    body: Body,
    function: nodes.Lambda,
    use: Callable[[Operand], None],
    is_test: bool = False,
    keeps_item: bool = False,
) -> None:
    """Emit a function's body inside the loop, and pass its value to `use`.

    Integers get their own branch, which skips the tests for thunks and lets the JIT keep them
    unboxed.
    """
    guess = speculate(body, function.body)
    if guess is None or not guess[0]:
        use(_general_iteration(body, function, is_test, keeps_item))
        return
    guards, fast = guess
    with body.block(f"if {' and '.join(guards)}:"):
        use(as_boolean(body, fast, NOWHERE) if is_test else fast)
    with body.block("else:"):
        use(_general_iteration(body, function, is_test, keeps_item))


def _general_iteration(
    body: Body, function: nodes.Lambda, is_test: bool, keeps_item: bool
) -> Operand:
    """With `keeps_item`, the parameter then holds the element's slot again, or its integer."""
    item = function.scope.argument.local
    slot = body.hold(Operand(item)).code if keeps_item else item
    body.write("if alarms: poll()")
    outer = body.context
    body.enter_lambda(function)
    body.loops += 1
    # The body may run many times in one call, so it is never terse.
    with body.in_style(SPELT_OUT if body.style == TERSE else body.style):
        result = body.expression(function.body)
    body.loops -= 1
    body.context = outer
    result = as_boolean(body, result, NOWHERE) if is_test else result
    if keeps_item:
        result = body.hold(Operand(result.code, result.kind, result.site))
        body.write(f"if type({item}) is not int: {item} = {slot}")
    return result


def _filter(body: Body, function: nodes.Lambda, items: str) -> Operand:
    body.applied.add(rules.FILTER_LOOP)
    kept, count, item = body.temporary(), body.temporary(), function.scope.argument
    if not TARGET.has_slots:
        # Under the JIT, filling a full-size list and cutting it is far quicker than `append`. A
        # copy of a list of integers stores them unboxed, but to copy or repeat objects is slow.
        full = f"{items}[:] if {items} and type({items}[0]) is int else [0] * len({items})"
        body.write(f"{kept} = {full}; {count} = 0")
        keep = f"{kept}[{count}] = {item.local}; {count} += 1"
    else:
        body.write(f"{kept} = []")
        keep = f"{kept}.append({item.local})"

    def use(test: Operand) -> None:
        body.write(f"if {test.code}: {keep}", test.site)

    with body.block(f"for {item.local} in {items}:"):
        body.receive(item)
        _iteration(body, function, use, is_test=True, keeps_item=True)
    return atom(kept, LIST) if TARGET.has_slots else Operand(f"{kept}[:{count}]", LIST)


def _search(body: Body, function: nodes.Lambda, items: str, wanted: bool) -> Operand:
    body.applied.add(rules.SEARCH_LOOP)
    result = body.hold(Operand(str(not wanted), BOOL))

    def use(test: Operand) -> None:
        found = test.code if wanted else f"not {test.code}"
        body.write(f"if {found}: {result.code} = {wanted}; break", test.site)

    with body.block(f"for {function.scope.argument.local} in {items}:"):
        body.receive(function.scope.argument)
        _iteration(body, function, use, is_test=True)
    return result


def _fold(body: Body, outer: nodes.Lambda, inner: nodes.Lambda, start: Node, items: str) -> Operand:
    body.applied.add(rules.FOLD_LOOP)
    total = outer.scope.argument

    def use(result: Operand) -> None:
        escapes = body.captures.escapes(total)
        body.give(in_own_slot(body, inner.body, result) if escapes else result, total.local)

    body.give(lazy(body, start), total.local)
    with body.block(f"for {inner.scope.argument.local} in {items}:"):
        body.receive(total)
        body.receive(inner.scope.argument)
        _iteration(body, inner, use)
    return body.hold(Operand(forced(body, atom(total.local, LAZY), NOWHERE).code))


def _map(body: Body, function: nodes.Lambda, subject: Node, builtin: str) -> Operand:
    """Emit `map` or `genList` of cheap arithmetic. Only elements that might fail are delayed."""
    body.applied.add(rules.MAP_LOOP)
    site = body.site(NOWHERE)
    item = function.scope.argument
    element = atom(item.local, LAZY)
    if builtin == "map":
        items = checked(body, subject, body.value(subject), LIST, "force_list", site).code
        size = f"len({items})"
    else:
        size = checked(body, subject, body.value(subject), INT, "force_int", site).code
        slow = body.need_builtin("builtin_genList", "builtin", builtin)
        body.write(f"if not 0 <= {size} <= {MAX_LIST_LENGTH}: {slow}(None, {size})", site)
        items = f"range({size})"
        element = atom(item.local, INT).within((0, MAX_LIST_LENGTH))
    delayed = f"make_thunk(run_call, {body.hold(closure(body, function)).code}, {item.local})"
    result, index = body.temporary(), body.temporary()
    body.write("if alarms: poll()")
    body.write(f"{result} = [0] * {size}; {index} = 0")
    with body.block(f"for {item.local} in {items}:"):
        body.known.values[item] = element
        guess = speculate(body, function.body)
        if type(function.body) is nodes.Var and function.body.target is item and builtin != "map":
            guess = ([], element)
        code = guarded(guess[1].code, guess[0], delayed) if guess else delayed
        body.write(f"{result}[{index}] = {code}; {index} += 1")
    return atom(result, LIST)
