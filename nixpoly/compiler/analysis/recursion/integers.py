"""Plans a second body for a small recursive function, for when some arguments are integers.

One test on entry checks that *guess*, and behind it nothing tests those arguments again. If the
result is then certain to be an integer too, the body becomes the function's *integer version*: a
separate Python function without the test. Recursive calls that keep to the guess go directly to it.

The version evaluates the same things in the same order as the function does. In particular it never
computes an argument ahead of its turn, which could take any time before an error that comes first.
"""

from __future__ import annotations

from nixpoly.compiler.analysis.arithmetic import operands_of, sign_of
from nixpoly.compiler.analysis.demand import Demand
from nixpoly.compiler.analysis.names import Binding, Constant, is_small_function, variable_of
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

SHALLOW = 250
"""An integer version that counts down to zero from below this need not count its depth,
if that much headroom is left."""

# A body of so many nodes is never nested so deeply that a part of it moves to its own function.
_ONE_PIECE = 60


def integer_guess(demand: Demand, function: nodes.Lambda) -> list[Binding]:
    """Return the parameters that take part in arithmetic with an integer literal or each other."""
    names, callees = demand.names, demand.callees
    if not is_small_function(function) or not callees.is_recursive(function):
        return []
    guessed: set[object] = set()
    for node in names.nodes[function.first : function.end]:
        if sign_of(callees, node) or (type(node) is nodes.Binary and node.operator == "=="):
            operands = operands_of(node)
            used = [operand.target for operand in operands if type(operand) is nodes.Var]
            literals = [o.value for o in operands if type(o) is nodes.Literal]
            if int in map(type, literals) or not guessed.isdisjoint(used):
                guessed.update(used)
    plain = [link.scope.argument for link in callees.chain(function) if link.formals is None]
    return [binding for binding in plain if binding in guessed]


def _captured(demand: Demand, function: nodes.Lambda) -> list[Binding]:
    """Return what a function captures, except a variable through which it only calls itself."""
    free, assumed = demand.captures.free(function), demand.callees.assumed
    if assumed is None or assumed.function is not function:
        return free
    uses = demand.names.used[function.first : function.end].count(assumed.variable)
    return [each for each in free if each is not assumed.variable or uses > len(assumed.calls)]


class IntegerVersion:
    """The plan for a function's integer version.

    `calls` are the recursive calls that go to it directly. If it has a `countdown`, each of them
    subtracts a positive literal from that parameter, which cannot go far below zero. It
    `needs_self` if it reads captured variables or makes other calls of itself. `takes` holds the
    indexes of the parameters that it is given.
    """

    def __init__(self, survey: _Survey) -> None:
        names, function = survey.demand.names, survey.function
        self.integers = survey.integers
        self.calls = survey.calls
        self.countdown = next(iter(survey.countdowns), None)
        assumed = survey.callees.assumed
        parameters = survey.callees.parameters(function)
        if assumed is None:
            own_calls = names.used[function.first : function.end].count(function.scope.owner)
        else:
            own_calls = len(assumed.calls)
        self.needs_self = (
            function.end - function.first > _ONE_PIECE
            or bool(_captured(survey.demand, function))
            or survey.certain != own_calls
            or (assumed is not None and assumed.variable in [parameters[i] for i in survey.strict])
        )
        unused = assumed.variable if assumed and not self.needs_self else None
        self.takes = [index for index, each in enumerate(parameters) if each is not unused]


def plan_integer_version(
    demand: Demand, function: nodes.Lambda, integers: list[Binding]
) -> IntegerVersion | None:
    if demand.names.options.instrumented or demand.callees.chain(function)[-1].formals is not None:
        return None
    survey = _Survey(demand, function, integers)
    returns_integers = survey.is_integer(survey.body, frozenset(), in_tail=True)
    return IntegerVersion(survey) if returns_integers else None


class _Survey:
    """Walks the parts of a body that are evaluated in place, and notes its own calls there."""

    def __init__(self, demand: Demand, function: nodes.Lambda, integers: list[Binding]) -> None:
        self.demand = demand
        self.callees = demand.callees
        self.function = function
        self.body = self.callees.chain(function)[-1].body
        self.integers = integers
        self.strict = demand.strict_parameters(function)
        self.countdowns = integers
        self.calls: set[Node] = set()
        # This counts the calls that are in no binding, since a binding might be delayed.
        self.certain = 0
        self._unvisited: dict[Binding, frozenset[Binding]] = {}
        self._known = set(integers)

    def is_integer(self, node: Node, bounded: frozenset[Binding], in_tail: bool = False) -> bool:
        """Tell whether a node gives an integer or fails, given that `bounded` are not negative."""
        static = self.demand.names.static(node)
        if static is not None:
            return type(static) is Constant and type(static.value) is int
        if type(node) is nodes.Var:
            return self._holds_integer(node.target)
        if type(node) is nodes.Let:
            self._unvisited.update(dict.fromkeys(node.bindings.scope.names.values(), bounded))
            return self.is_integer(node.body, bounded, in_tail)
        if type(node) is nodes.If:
            self.is_integer(node.condition, bounded)
            if_true, if_false = self._floors(node.condition)
            then = self.is_integer(node.then, bounded | if_true, in_tail)
            return self.is_integer(node.otherwise, bounded | if_false, in_tail) and then
        if type(node) is nodes.Assert:
            return self.is_integer(node.body, bounded, in_tail)
        if sign := sign_of(self.callees, node):
            kinds = [self.is_integer(operand, bounded) for operand in operands_of(node)]
            return all(kinds) and sign != "<"
        if type(node) is not nodes.Call:
            return False
        if arguments := self.callees.own_arguments(node, self.function):
            return not in_tail and self._own_call(node, arguments, bounded)
        builtin = self.callees.known_builtin(node) if self.callees.builtin_name(node) else None
        return builtin is not None and (builtin.result == "int" or builtin.name == "throw")

    def _holds_integer(self, binding: Binding) -> bool:
        if binding in self._unvisited and binding.value is not None:
            certain = self.certain
            if self.is_integer(binding.value, self._unvisited.pop(binding)):
                self._known.add(binding)
            self.certain = certain
        return binding in self._known

    def _own_call(self, call: Node, arguments: list[Node], bounded: frozenset[Binding]) -> bool:
        given = dict(zip(self.callees.parameters(self.function), arguments, strict=True))
        certain, is_ready = self.certain, True
        for index, (parameter, argument) in enumerate(given.items()):
            if parameter in self.integers:
                if not self.is_integer(argument, bounded):
                    self.certain = certain
                    return False
                is_plain = type(argument) is nodes.Literal or variable_of(argument) in self.integers
                is_ready = is_ready and (is_plain or index in self.strict)
        if is_ready:
            self.calls.add(call)
            self.countdowns = [
                each
                for each in self.countdowns
                if each in bounded and self._less(given[each], each)
            ]
        self.certain = self.certain + 1 if is_ready else certain
        return True

    def _less(self, node: Node, parameter: Binding) -> bool:
        """Tell whether a node is the parameter minus a positive literal."""
        if self.callees.builtin_name(node) != "sub":
            return False
        a, b = operands_of(node)
        return variable_of(a) is parameter and _is_natural(b, least=1)

    def _floors(self, condition: Node) -> tuple[set[Binding], set[Binding]]:
        """Return the parameters that are not negative if a condition is true, and if false."""
        if type(condition) is nodes.Not:
            if_true, if_false = self._floors(condition.operand)
            return if_false, if_true
        if sign_of(self.callees, condition) != "<":
            return set(), set()
        a, b = operands_of(condition)
        return (
            {each for each in self.integers if variable_of(b) is each and _is_natural(a)},
            {each for each in self.integers if variable_of(a) is each and _is_natural(b)},
        )


def _is_natural(node: Node, least: int = 0) -> bool:
    return type(node) is nodes.Literal and type(node.value) is int and node.value >= least
