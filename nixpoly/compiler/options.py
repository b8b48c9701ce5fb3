"""All that compiled code depends on, apart from its source."""

from __future__ import annotations

from nixpoly.runtime.limits.sizes import DEFAULT_CALL_DEPTH, LONGEST_SPAN
from nixpoly.runtime.target import TARGET

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping

    from nixpoly.runtime.operations.signatures import Builtin
    from nixpoly.runtime.settings import Settings


class CompileOptions:
    """The settings, as the compiler sees them.

    `scope` names the variables that the host binds. `declared` loads the table of builtins, or only
    the part that one module declares.

    Code that was compiled under equal `key`s is interchangeable. It outlives its evaluator, so
    `settings` holds only what the front end reads.
    """

    def __init__(
        self,
        settings: Settings,
        declared: Callable[..., Mapping[str, Builtin]],
        scope: Iterable[str] = (),
        instrumented: bool = False,
    ) -> None:
        self.settings = type(settings)(
            features=frozenset(settings.features),
            lints=dict(settings.lints),
            pure_eval=settings.pure_eval,
            extensions=settings.extensions,
        )
        self.coverage, self.debugging = settings.coverage, settings.debugging
        self.is_probed = self.coverage or self.debugging  # See `emit.probed`.
        self.optimise = settings.optimise and not self.debugging
        # With `rewrites`, a node may be evaluated with no code of its own, or early, or twice.
        self.rewrites = self.optimise and not self.coverage
        self.speculate = self.rewrites and settings.speculate
        self.instrumented = instrumented  # An instrument must see every call.
        self.first_span = min(settings.max_tail_calls + 1, LONGEST_SPAN)
        # An instrument counts the depth if its limit is not the default.
        self.counts_depth = TARGET.counts_depth and settings.max_call_depth == DEFAULT_CALL_DEPTH
        self.has_tiers = self.optimise and TARGET.has_tiers  # See `emit.units`.
        self.declared = declared
        self.scope = tuple(sorted(scope))
        # Builtins that a host only adds change no code, so such hosts can share precompiled code.
        self.replaced = frozenset(name for name in settings.extra_builtins if name in declared())
        self._fixed: dict[str, Builtin] | None = None
        flags = (
            TARGET.name,
            settings.pure_eval,
            settings.extensions,
            self.optimise,
            self.speculate,
            instrumented,
            self.first_span,
            self.counts_depth,
            self.coverage,
            self.debugging,
        )
        sets = (settings.features, settings.lints.items(), self.replaced)
        self.key = repr((flags, [sorted(names) for names in sets], self.scope))

    def follows(self, name: str) -> bool:
        """Tell whether the compiler follows a member of `builtins` through aliases.

        It follows `seq` even without optimising, because a loop needs the call after it to be a
        tail call.
        """
        return self.rewrites or (name in ("builtins", "seq") and not self.is_probed)

    def fixed_builtin(self, name: str) -> Builtin | None:
        """Return the builtin of that name, if every evaluator with these options has it."""
        if self._fixed is None:
            self._fixed = {
                builtin.name: builtin
                for builtin in self.declared().values()
                if builtin.value is not None
                and builtin.name not in self.replaced
                and builtin.is_available(self.settings)
            }
        return self._fixed.get(name)
