"""What closures capture, and which variables must keep their identity.

In Nix a variable is a *slot*. Handing it on, as in `[ x ]` or `f x`, hands on that slot, and two
members that are one slot are equal without being compared (see `runtime.operations.compare`). Here
a slot is a thunk, so replacing a thunk by its value, or never making one, loses the slot. That is
safe unless the variable *escapes*: reaches a member, another binding, or a function that might put
it in one.
"""

from __future__ import annotations

from bisect import bisect_left

from nixpoly.compiler.analysis.callees import Callees
from nixpoly.compiler.analysis.names import Binding, Global
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node


class Captures:
    def __init__(self, callees: Callees) -> None:
        self.callees = callees
        self.names = callees.names
        self._free: dict[int, list[Binding]] = {}
        self._escapes: dict[Binding, list[int]] = {}
        self._verdicts: dict[Binding, bool] = {}

    def free(self, node: Node) -> list[Binding]:
        """Return the variables that a closure for `node` captures, in a fixed order.

        A lambda need not capture itself. A static variable is captured only if its slot is needed.
        """
        first = node.first
        found = self._free.get(first)
        if found is None:
            owner = node.scope.owner if type(node) is nodes.Lambda else None
            found = self._free[first] = [
                binding
                for binding in dict.fromkeys(self.names.used[first : node.end])
                if binding
                and binding.home < first
                and binding is not owner
                and (
                    binding.static is None
                    or (type(binding.static) is Global and self.escapes_in(node, binding))
                )
            ]
        return found

    def escapes_in(self, node: Node, binding: Binding) -> bool:
        places = self._escapes.get(binding)
        if places is None:
            places = self._escapes[binding] = []
            for use, call in self.names.handovers.get(binding, ()):
                receiver = self._receiver(use, call)
                if self.escapes(receiver) if type(receiver) is Binding else receiver:
                    places.append(use.first)
        return bisect_left(places, node.first) != bisect_left(places, node.end)

    def escapes(self, binding: Binding) -> bool:
        """Tell whether a variable escapes anywhere, perhaps through other functions' parameters."""
        verdict = self._verdicts.get(binding)
        if verdict is None:
            verdict = self._verdicts[binding] = self._is_member(binding) or self._search(binding)
        return verdict

    def _is_member(self, binding: Binding) -> bool:
        home = self.names.nodes[max(binding.home, 0)]
        return type(home) is nodes.Attrs and home.scope.names.get(binding.name) is binding

    def _search(self, start: Binding) -> bool:
        reached, seen = [start], {start}
        for binding in reached:
            for use, call in self.names.handovers.get(binding, ()):
                receiver = self._receiver(use, call)
                if type(receiver) is not Binding or receiver in self._verdicts:
                    if self._verdicts.get(receiver, receiver):  # type: ignore[arg-type]
                        return True
                elif receiver not in seen:
                    seen.add(receiver)
                    reached.append(receiver)
        self._verdicts.update(dict.fromkeys(reached, False))
        return False

    def _receiver(self, use: nodes.Var, call: nodes.Call | None) -> Binding | bool:
        """Return the parameter that a variable is passed to, or else whether it escapes there."""
        if call is None:
            return True
        index = call.arguments.index(use)
        if builtin := self.callees.known_builtin(call):
            return index >= len(builtin.parameters) or builtin.parameters[index] == "Slot"
        link: Node | None = self.callees.known_lambda(call.function)
        while index and type(link) is nodes.Lambda:
            link, index = link.body, index - 1
        return link.scope.argument if type(link) is nodes.Lambda else True


def targets_first(definitions: dict[Binding, Node]) -> list[Binding]:
    """Keep bindings in order, except that for `a = b;` the `b` comes before the `a`."""
    if nodes.Var not in map(type, definitions.values()):
        return list(definitions)
    ordered: dict[Binding, None] = {}
    for start in definitions:
        chain: dict[Binding, None] = {}
        binding: Binding | None = start
        while binding in definitions and binding not in ordered and binding not in chain:
            chain[binding] = None
            node = definitions[binding]
            binding = node.target if type(node) is nodes.Var else None
        walked = list(chain)
        if binding in chain:  # This is a cycle. As in Nix, its first binding becomes the thunk.
            first = min(walked[walked.index(binding) :], key=lambda each: each.number)
            walked = walked[: walked.index(first) + 1]
        ordered.update(dict.fromkeys(reversed(walked)))
    return list(ordered)
