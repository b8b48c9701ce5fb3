"""What builtins can ask of the evaluator that is running them."""

from __future__ import annotations

from nixpoly.runtime.state import EvalState, current_state

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.resources import World
    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.values import AttrSet, Value


class BuiltinState(EvalState):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._world: World | None = None

    @property
    def world(self) -> World:
        """Files, the store and the network. Made on first use, since many programs need none."""
        if self._world is None:
            from nixpoly.resources import World

            self._world = World(self.settings)
        return self._world

    def copy_to_store(self, path: str) -> str:
        return self.world.copy_to_store(path)

    def builtins(self) -> AttrSet:
        """The value of `builtins`."""
        raise NotImplementedError

    def import_file(self, path: str, scope: AttrSet | None = None) -> Value:
        """Evaluate a file, or a folder's `default.nix`. Without a `scope`, only once."""
        raise NotImplementedError


def evaluator() -> BuiltinState:
    state = current_state()
    assert isinstance(state, BuiltinState)
    return state
