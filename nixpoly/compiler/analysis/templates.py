"""Encodes simple expressions as the templates that `runtime.operations.templates` runs."""

from __future__ import annotations

from nixpoly.compiler.analysis.names import Binding, Constant
from nixpoly.compiler.roles import FUNCTION, THUNK
from nixpoly.runtime.operations import templates
from nixpoly.syntax import nodes
from nixpoly.syntax.nodes import Node

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from nixpoly.compiler.analysis.captures import Captures
    from nixpoly.runtime.operations.templates import Template

NO_TEMPLATE = object()

_MOST_LEVELS = 50
_SMALL_ARGUMENT = 60  # In nodes. A larger one is often never needed, as under `mkIf`.


class Encoder:
    """Encodes templates whose `env` holds the `variables`.

    `code_for` names the compiled code for a part that has no template. Without it, a node has a
    template only if all its parts have.
    """

    def __init__(
        self,
        captures: Captures,
        variables: Iterable[Binding] = (),
        code_for: Callable[[str, Node], str] | None = None,
    ) -> None:
        self._captures = captures
        self._names = captures.names
        self._indices = {binding: index for index, binding in enumerate(variables)}
        self._code_for = code_for

    def encode(self, node: Node, levels: int = _MOST_LEVELS) -> Template:
        """Return the template that computes a node's value, or `NO_TEMPLATE`."""
        if not levels:
            return NO_TEMPLATE
        if type(node) is nodes.Attrs:
            is_plain = not (node.recursive or node.dynamic or node.sources or node.is_large())
            return self.encode_set(node, levels) if is_plain else NO_TEMPLATE
        if type(node) is nodes.List:
            return self._all(node.items, self.member, levels)
        if type(node) is not nodes.Call:
            return self._reference(node)
        function = self._reference(node.function)
        if function is NO_TEMPLATE:
            return NO_TEMPLATE
        arguments = self._all(node.arguments, self._argument, levels)
        if arguments is NO_TEMPLATE:
            return NO_TEMPLATE
        return (templates.CALL, function, tuple(arguments), node.offset)

    def encode_set(self, node: nodes.Attrs, levels: int = _MOST_LEVELS) -> Template:
        """Encode a set's fixed members. The sources of its `inherit`s must be variables."""
        members = self._all([attr.value for attr in node.attrs.values()], self.member, levels)
        return NO_TEMPLATE if members is NO_TEMPLATE else set_template(node, members)

    def member(self, node: Node, levels: int = _MOST_LEVELS) -> Template:
        """Return the template of a member of a set or a list, which is not evaluated at once."""
        if type(node) is nodes.Literal:
            return node.value
        if type(static := self._names.static(node)) is Constant:
            return static.value
        if type(node) is nodes.Var and node.target in self._indices:
            return (templates.VARIABLE, self._indices[node.target], node.offset)
        if type(node) is nodes.Var and type(node.target) is not tuple:
            # A thunk would give this variable a new slot.
            return (templates.BUILTIN, static.name) if static is node.target else NO_TEMPLATE
        if type(node) is nodes.PathLiteral and not node.text.startswith("~"):
            return (templates.PATH, node.text)
        template = self.encode(node, levels)
        return self._compiled(node) if template is NO_TEMPLATE else template

    def _argument(self, node: Node, levels: int) -> Template:
        if self._code_for is None:
            return self.member(node, levels)
        if type(node) is nodes.Lambda and self._names.options.speculate:
            code, arity = self._code_for(FUNCTION, node), len(self._captures.callees.chain(node))
            return (templates.CLOSURE, code, self._captured(node), arity)
        is_small = node.end - node.first <= _SMALL_ARGUMENT or type(node) is nodes.Var
        return self.member(node, levels) if is_small else self._compiled(node)

    def _all(
        self, children: list[Node], encode: Callable[[Node, int], Template], levels: int
    ) -> Template:
        encoded = []
        for child in children:
            encoded.append(template := encode(child, levels - 1))
            if template is NO_TEMPLATE:
                return NO_TEMPLATE
        return encoded

    def _reference(self, node: Node) -> Template:
        """Encode a variable, or fixed names that are selected from one."""
        if type(node) is nodes.Select:
            subject = node.subject
            if node.default is not None or node.end != subject.end or type(subject) is nodes.Select:
                return NO_TEMPLATE
            variable = self._reference(subject)
            if variable is NO_TEMPLATE:
                return NO_TEMPLATE
            return (templates.SELECT, variable, tuple(node.path), node.offset)
        if not isinstance(node, (nodes.Var, nodes.InheritSource)) or self._names.static(node):
            return NO_TEMPLATE
        indices = self._indices
        if node.target in indices:
            return (templates.VARIABLE, indices[node.target], node.offset)
        if type(node) is nodes.Var and type(node.target) is tuple:
            scopes = tuple([indices.get(binding) for binding in node.target])
            if None not in scopes:
                return (templates.FROM_WITH, node.name, scopes, node.offset)
        return NO_TEMPLATE

    def _compiled(self, node: Node) -> Template:
        if self._code_for is None:
            return NO_TEMPLATE
        return (templates.THUNK, self._code_for(THUNK, node), self._captured(node))

    def _captured(self, node: Node) -> tuple[int, ...]:
        return tuple([self._indices[binding] for binding in self._captures.free(node)])


def set_template(node: nodes.Attrs, members: list[Template]) -> Template:
    offsets = {name: attr.offset for name, attr in node.attrs.items()}
    return (templates.SET, dict(zip(node.attrs, members, strict=True)), offsets)
