"""Tries each way to get a store object without a builder, and says what it tried if none serves.

Each reference of an output is got only when it is read in turn. A path is got even if its string
has lost its context, so that no result depends on the order of reads. Nix would find such a path
only after another read had built it.
"""

from __future__ import annotations

from nixpoly.runtime.errors import AccessError, EvalError, NixError
from nixpoly.runtime.evaluation.state import note_failed_fetch
from nixpoly.store.store import unbuilt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.fetch.downloads import Downloads
    from nixpoly.outputs.substituters import Substituters
    from nixpoly.store.derivations import Derivation
    from nixpoly.store.store import Store

_MOST_FAILURES = 8  # A site may have dozens of mirrors.


class Outputs:
    """`downloads` gives the evaluator's downloads, which text that is written down never needs."""

    def __init__(self, store: Store, downloads: Callable[[], Downloads]) -> None:
        self._store = store
        self._downloads = downloads
        self._substituters: Substituters | None = None

    def obtain(self, path: str) -> None:
        """Mount an object that neither store has, or raise."""
        from nixpoly.fetch.fetcher import reporting_failures

        failures: list[NixError] = []
        maker = self._store.makers.get(path)
        with reporting_failures():
            if (maker and self._make(maker, path, failures)) or self._substitute(path, failures):
                return
        note_failed_fetch()  # Some callers go on without it, and a cache may have it later.
        raise _explained(maker, path, failures)

    def is_in_a_binary_cache(self, path: str) -> bool:
        from nixpoly.fetch.fetcher import reporting_failures

        with reporting_failures():
            return self._caches().has(path)

    def _make(self, maker: Derivation, path: str, failures: list[NixError]) -> bool:
        from nixpoly.outputs.attributes import Attributes

        attributes = Attributes(maker)
        self._store.load_inputs(maker)
        if attributes.is_fixed:
            from nixpoly.outputs.fixed import FixedOutput

            fixed = FixedOutput(attributes, self._store, self._downloads())
            if (node := fixed.fetch(failures)) is not None:
                self._store.mount(path, node)
                return True
            if not any(fixed.hash.digest):  # No cache has a hash that only stands in for the real.
                raise _explained(maker, path, failures)
            return False
        from nixpoly.outputs.written import written_output

        try:
            self._store.mount_output(path, *written_output(attributes, path, self._store))
        except EvalError as error:
            failures.append(error)
            return False
        return True

    def _caches(self) -> Substituters:
        from nixpoly.outputs.substituters import Substituters

        self._substituters = self._substituters or Substituters(self._downloads(), self._store)
        return self._substituters

    def _substitute(self, path: str, failures: list[NixError]) -> bool:
        found = self._caches().fetch(path, failures)
        if found is not None:
            self._store.mount_output(path, found.node, found.references)
        return found is not None


def _explained(maker: Derivation | None, path: str, failures: list[NixError]) -> NixError:
    from nixpoly.outputs.fixed import HashMismatchError

    for failure in failures:
        if isinstance(failure, HashMismatchError):
            return failure
    shown = failures[:_MOST_FAILURES] + failures[_MOST_FAILURES:][-1:]
    tried = ["It is not in /nix/store.", *[each._text.partition("\n\n")[0] for each in shown]]
    steps = "".join(["\n  - " + text.replace("\n", "\n    ") for text in tried])
    output = maker and next(name for name, each in maker.outputs.items() if each == path)
    error = unbuilt(
        f"{maker.path}^{output}" if maker else path,
        f": nixpoly runs no builder, and found no other way to get '{path}'.{steps}\n"
        "To do without a build, use the text itself, as in `file.text`, or fetch with a builtin "
        "such as `builtins.fetchTarball`. Otherwise build it with Nix, or add a binary cache that "
        "has it to 'substituters'.",
    )
    return AccessError(error._text) if any(type(it) is AccessError for it in failures) else error
