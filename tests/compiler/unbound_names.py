"""Finds the names that emitted code may read before they have a value, on any path through it."""

import ast

from nixpoly.compiler.loading.namespace import RUNTIME

# Besides the runtime's, each program has these.
_ALWAYS = {*RUNTIME, "source", "count_call", "linked"}


def unbound_names(unit):
    """Return them for a unit, which may use only the globals that it has asked for itself."""
    function = ast.parse(unit.text).body[0]
    flow = _Flow()
    parameters = {argument.arg for argument in function.args.args}
    flow.block(function.body, frozenset(parameters))
    return (flow.doubtful & flow.assigned) | (flow.doubtful - _ALWAYS - set(unit.globals))


class _Flow:
    """Each step takes the names that are certainly bound, and returns those that are afterwards.

    None stands for a place that cannot be reached.
    """

    def __init__(self):
        self.doubtful = set()
        self.assigned = set()

    def block(self, statements, bound):
        for statement in statements:
            if bound is not None:
                bound = self.statement(statement, bound)
        return bound

    def statement(self, node, bound):
        match node:
            case ast.If():
                if_true, if_false = self.test(node.test, bound)
                return _meet(self.block(node.body, if_true), self.block(node.orelse, if_false))
            case ast.For():
                bound = self.steps(bound, node.iter)
                self.block(node.body, self.steps(bound, node.target))
                return bound
            case ast.While():
                self.block(node.body, bound)
                return None
            case ast.Try():
                after = self.block(node.body, bound)
                for handler in node.handlers:
                    self.block(handler.body, self.steps(bound, handler.type) | {handler.name})
                self.block(node.finalbody, bound)
                return after  # Each handler raises, or has the next line do so.
            case ast.Assign():
                return self.steps(bound, node.value, *node.targets)
        bound = self.steps(bound, *ast.iter_child_nodes(node))
        return None if isinstance(node, (ast.Return, ast.Raise, ast.Continue, ast.Break)) else bound

    def test(self, node, bound):
        """Return what is bound if a condition is true, and if it is false."""
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return self.test(node.operand, bound)[::-1]
        if not isinstance(node, ast.BoolOp):
            return (self.steps(bound, node),) * 2
        order = 1 if isinstance(node.op, ast.And) else -1
        cut_short = None
        for operand in node.values:
            bound, stopped = self.test(operand, bound)[::order]
            cut_short = _meet(cut_short, stopped)
        return (bound, cut_short)[::order]

    def steps(self, bound, *expressions):
        for node in expressions:
            match node:
                case ast.Name(ctx=ast.Store()):
                    self.assigned.add(node.id)
                    bound |= {node.id}
                case ast.Name() if node.id not in bound:
                    self.doubtful.add(node.id)
                case ast.Name() | ast.Constant():
                    pass
                case ast.NamedExpr():
                    bound = self.steps(bound, node.value, node.target)
                case ast.IfExp():
                    if_true, if_false = self.test(node.test, bound)
                    bound = self.steps(if_true, node.body) & self.steps(if_false, node.orelse)
                case ast.BoolOp():
                    bound = _meet(*self.test(node, bound))
                case _:
                    bound = self.steps(bound, *ast.iter_child_nodes(node))
        return bound


def _meet(a, b):
    return b if a is None else a if b is None else a & b
