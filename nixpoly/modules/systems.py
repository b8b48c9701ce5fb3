"""Opens a system or a submodule, to reach its modules and its options.

The module system hands out neither its modules nor, if any definition is misspelt, its options. So
it is run with one more module, a *probe*, which defines nothing and keeps its arguments. The list
of modules is what `builtins.genericClosure` returns while the module system collects imports.
"""

from __future__ import annotations

from nixpoly.modules.attempts import attempt, member, members, message_of, quietly, text
from nixpoly.modules.definitions import Definition, within
from nixpoly.modules.option_types import merged
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import NixError, NixTypeError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.state import current_state, is_incremental
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.values import (
    AttrSet,
    Function,
    Function1,
    Lazy,
    NixList,
    Thunk,
    Value,
    force,
    make_function,
    make_set,
    peek,
)
from nixpoly.runtime.values.functions import BuiltinInfo
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from contextlib import AbstractContextManager
    from typing import Any

_PROBE_KEY = "nixpoly:probe"


class System:
    """The `options` and `config` of a system or a submodule.

    `definitions` has one for each module's `config`, or is None if the modules cannot be seen.
    """

    def __init__(self, options: AttrSet, config: Lazy) -> None:
        self.options = options
        self.config = config
        self.definitions: list[Definition] | None = None
        self.modules: NixList = []  # As the module system collected them.
        self.arguments: dict[str, Lazy] = {}  # What every module is called with.
        self.library = library_of(members(options, "_module").get("args"))
        self.modules_path = ""  # The folder of the modules that came with the system.
        self.failure: str | None = None  # The error that the system gives as a whole.

    def free_form_type(self) -> AttrSet | None:
        kind = member(self.options, "_module", "freeformType", "value")
        return kind if type(kind) is AttrSet else None

    def is_own(self, definition: Definition) -> bool:
        """Tell whether a definition is the user's, or came with the system as those of NixOS do."""
        position = definition.position
        file = definition.module if position is None else position.source.name
        return not any(each and file.startswith(each + "/") for each in self._supplied())

    def _supplied(self) -> list[str | None]:
        """Return the folder of the system's modules, and all of nixpkgs if they are part of it."""
        nixpkgs = (self.library or "").rpartition("/")[0]
        is_nixos = self.modules_path == nixpkgs + "/nixos/modules"
        return [self.modules_path, nixpkgs if is_nixos else self.library]


def is_option(lazy: Lazy) -> bool:
    return text(lazy, "_type") == "option"


def is_system(value: Value) -> bool:
    return type(value) is AttrSet and "options" in value.attrs and "config" in value.attrs


def library_of(option: Lazy) -> str | None:
    """Return the folder of the `lib` whose `mkOption` made an option."""
    value = member(option)
    position = attr_position(value, "_type") if type(value) is AttrSet else None
    is_library = position is not None and position.source.name.endswith("/options.nix")
    return position.source.folder if position and is_library else None


def open_system(value: Value) -> System:
    """Open a system. The evaluator keeps the latest, since questions tend to come in a row."""
    if type(value) is not AttrSet or not is_system(value):
        raise NixTypeError(
            "expected a system, which is a set with 'options' and 'config' as lib.evalModules "
            f"gives it, but found {'another set' if type(value) is AttrSet else show_type(value)}"
        )
    memos = current_state().memos
    if System not in memos or memos[System][0] is not value:
        extend = _extender(value)
        system = None if extend is None else _kept_extended(extend)
        if system is None:
            system = System(force_attrs(value.attrs["options"]), value.attrs["config"])
        memos[System] = value, system
    opened: System = memos[System][1]
    return opened


def open_evaluated(evaluate: Callable[[], Value], first_step: str) -> System:
    """Open the system that `evaluate` gives, even if it then fails a check of its own.

    home-manager, for one, tests all its assertions before it hands out anything. The system meant
    is then the first that was begun and has an option that starts with `first_step`.
    """
    lists: list[NixList] = []
    try:
        with collecting_modules(lists):
            return open_system(evaluate())
    except NixError as error:
        # An incremental evaluator does not begin again the systems that it has kept.
        for modules in () if is_incremental() else lists:
            declares = any(first_step in members(each, "module", "options") for each in modules)
            if declares and (system := reopen(modules)) is not None:
                system.failure = message_of(error)
                return system
        raise


def collecting_modules(lists: list[NixList]) -> AbstractContextManager[None]:
    """Add to `lists` the modules of each system that is begun in a `with` block."""
    return current_state().hooked(Hooks(on_closure=lists.append))


def reopen(modules: NixList) -> System | None:
    """Open the system whose modules these are, through the `extendModules` that one defines."""
    extenders = module_argument(modules, "extendModules")
    return _extended(member(extenders[0])) if extenders else None


def module_argument(modules: NixList, name: str) -> list[Lazy]:
    """Return what some modules define as `_module.args.NAME`."""
    definitions = definitions_of(modules, None)
    for step in ("_module", "args", name):
        definitions = within(definitions, step)
    return [each.value for each in definitions]


def open_submodule(kind: Value, path: Sequence[str], given: list[Definition]) -> System | None:
    """Open the submodule that a type makes of some definitions."""
    pairs = [(each.module, each.value) for each in given]
    return _probed(lambda probe: force(merged(kind, path, [*pairs, (_PROBE_KEY, probe)])))


def definitions_of(modules: NixList, library: str | None) -> list[Definition]:
    """Return the `config` of each module that was collected, in the order of merging."""
    found = [members(each, "module") for each in reversed(modules)]
    return [
        Definition(text(module.get("_file")), module["config"], library)
        for module in found
        if "config" in module
    ]


def _extender(system: AttrSet) -> Value:
    """Return `extendModules`, and if that costs nothing, the plain one that checks nothing more."""
    if type(peek(system.attrs["options"])) is Thunk and "extendModules" in system.attrs:
        return force(system.attrs["extendModules"])
    options = force(system.attrs["options"])
    return member(options, "_module", "args", "value", "extendModules")


def _kept_extended(extend: Value) -> System | None:
    """An incremental evaluator keeps the system for as long as its options stay the same."""
    if not isinstance(extend, Function):
        return _extended(extend)
    system: Any = current_state().kept((System, extend), lambda: _extended(extend)).force()
    return system  # type: ignore[no-any-return]


def _extended(extend: Value) -> System | None:
    def evaluate(probe: Function) -> object:
        return force(members(call(extend, make_set({"modules": [probe]}))).get("options"))

    return _probed(evaluate)


def _probed(evaluate: Callable[[Function], object]) -> System | None:
    """Run the module system with a probe. Return None if it did not get as far as its options."""
    probe, state = _Probe(), current_state()
    lists: list[NixList] = []
    # Nobody else is to take these lists, which hold the probe, for those of the user's system.
    with state.hooked_only(state.hooks.changed(on_closure=lists.append)), quietly():
        outcome = attempt(evaluate, make_function(Function1, _enter_probe, probe))
    arguments = probe.arguments or {}
    options = member(arguments.get("options"))
    if type(options) is not AttrSet:
        return None
    system = System(options, arguments.get("config"))
    system.arguments = arguments
    path = member(arguments.get("modulesPath"))
    system.modules_path = getattr(path, "text", None) or text(path)
    if isinstance(outcome, NixError):
        system.failure = message_of(outcome)
    for modules in lists:
        if any(text(each, "module", "key") == _PROBE_KEY for each in modules):
            system.modules, system.definitions = modules, definitions_of(modules, system.library)
            break
    return system


class _Probe(BuiltinInfo):
    __slots__ = ("arguments",)

    def __init__(self) -> None:
        super().__init__("probe")
        self.arguments: dict[str, Lazy] | None = None


def _enter_probe(self: Function, argument: Lazy, hops: int) -> Value:
    if self.env.arguments is None:  # Later calls come from systems that extend this one.
        self.env.arguments = members(argument)
    return make_set({"key": _PROBE_KEY})
