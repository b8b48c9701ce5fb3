"""Everything but the source that compiled code depends on."""

from __future__ import annotations

from nixpoly.runtime.depth import HAS_JIT
from nixpoly.runtime.settings import DEFAULT_CALL_DEPTH

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping

    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.signatures import Builtin


class Options:
    """`scope` names the variables that the host binds. `declared` loads the table of builtins.

    Code that was compiled under equal `key`s is interchangeable. It outlives its evaluator, so
    `settings` holds only what the front end reads.
    """

    def __init__(
        self,
        settings: Settings,
        declared: Callable[[], Mapping[str, Builtin]],
        scope: Iterable[str] = (),
        instrumented: bool = False,
    ) -> None:
        self.settings = type(settings)(
            features=frozenset(settings.features),
            lints=dict(settings.lints),
            pure_eval=settings.pure_eval,
            extensions=settings.extensions,
        )
        self.optimise = settings.optimise
        self.speculate = settings.optimise and settings.speculate
        self.instrumented = instrumented  # Then every call must go through its function.
        self.first_review = min(settings.max_tail_calls, DEFAULT_CALL_DEPTH) + 1  # Of a loop.
        # Any other depth has an instrument to count it.
        self.counts_depth = HAS_JIT and settings.max_call_depth == DEFAULT_CALL_DEPTH
        self.declared = declared
        self.scope = tuple(sorted(scope))
        self.replaced = frozenset(settings.extra_builtins)
        flags = (
            settings.pure_eval,
            settings.extensions,
            self.optimise,
            self.speculate,
            instrumented,
            self.first_review,
            self.counts_depth,
        )
        sets = (settings.features, settings.lints.items(), self.replaced)
        self.key = repr((flags, [sorted(names) for names in sets], self.scope))

    def fixed_builtin(self, name: str) -> Builtin | None:
        """The builtin function of that name, if every evaluator with these options has it."""
        builtin = self.declared().get(name)
        if builtin is None or builtin.value is None or name in self.replaced:
            return None
        return builtin if builtin.is_available(self.settings) else None
