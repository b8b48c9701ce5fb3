"""One use of a grammar rule: the base class of the generated parser's contexts."""

from __future__ import annotations

from antlr4 import ParserRuleContext

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    Token: TypeAlias = tuple[int, int, int]  # Its type, and the offsets of its start and end.


class Context(ParserRuleContext):  # type: ignore[misc]
    """While the rule runs, `children` collects its tokens and the contexts of its subrules.

    When it ends they are dropped, and `value` holds what the listener made of them.
    """

    __slots__ = ("children", "invokingState", "offset", "parentCtx", "value")
    children: list[Any]
    offset: int
    value: Any

    # The constructors of ANTLR's own classes would take a tenth of the time of parsing.
    def __init__(self, parent: Context, invoking_state: int) -> None:
        self.parentCtx = parent
        self.invokingState = invoking_state
        self.children = []
