"""Opens a system or a submodule, to reach its modules and its options (see `probing`)."""

from __future__ import annotations

from functools import cached_property

from nixpoly.files.policy import is_within
from nixpoly.modules.attempts import member, members, message_of, text
from nixpoly.modules.definitions import USED, Definition, by_name, used, within
from nixpoly.modules.option_types import is_alias, merged
from nixpoly.modules.probing import PROBE_KEY, Run, Runs
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import NixError, NixTypeError, ThrownError
from nixpoly.runtime.evaluation.boundary import leaving
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.state import current_state, is_incremental
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.values import (
    AttrSet,
    Function,
    Lazy,
    NixList,
    Thunk,
    Value,
    force,
    make_set,
    peek,
)
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Sequence
    from contextlib import AbstractContextManager

HOMES = ("home-manager", "users")  # This option holds the homes that are a part of a system.

PRODUCTS = (("system", "build", "toplevel"), ("home", "activationPackage"))
_STORE = "/nix/store/"


class System:
    """The `options` and `config` of a system or a submodule. It is good until the next edit.

    `definitions` has one for each module's `config`, or is None if the modules cannot be seen.
    `root` is the top folder of the user's project, if that is known.
    """

    def __init__(self, options: AttrSet, config: Lazy, root: str | None = None) -> None:
        self.options = options
        self.config = config  # It has values even if a definition is misspelt.
        self.root = root
        self.outer: System | None = None  # For a submodule, the system that it is a part of.
        self.prefix: list[str] = []  # And its path in the outermost one.
        self.given: list[Definition] = []  # And the definitions that it is made of.
        self.definitions: list[Definition] | None = None
        self.modules: NixList = []  # As the module system collected them.
        self.arguments: dict[str, Lazy] = {}  # What every module is called with.
        self.library = library_of(members(options, "_module").get("args"))
        self.error: NixError | None = (
            None  # What the system gives as a whole, in place of `config`.
        )
        self.inner_runs = Runs()

    @property
    def failure(self) -> str | None:
        return None if self.error is None else message_of(self.error)

    def free_form_type(self) -> AttrSet | None:
        kind = member(self.options, "_module", "freeformType", "value")
        return kind if type(kind) is AttrSet else None

    def checks_names(self) -> bool:
        return member(self.options, "_module", "check", "value") is not False

    def product_path(self) -> tuple[str, ...] | None:
        """Return where `config` has the derivation that building the system means, if it has."""
        for path in PRODUCTS:
            group: Lazy = self.options
            for step in path:
                group = group if is_option(group) else members(group).get(step)
            if is_option(group) and (
                path[-1] in members(self.options, *path[:-1])
                or path[-1] in members(self.config, *path[:-1])
                or member(self.config, *path[:-1]) is None
            ):
                return path
        return None

    def is_own(self, definition: Definition) -> bool:
        """Tell whether a definition is the user's, or came with the system as those of NixOS do."""
        position = definition.position
        return self.is_own_file(definition.module if position is None else position.source.name)

    def is_own_file(self, file: str) -> bool:
        """Within a project, no other tree of the store is the user's: it is an input."""
        if self.root is not None and file.startswith(_STORE) and not is_within(file, {self.root}):
            return False
        return not file.startswith(self._supplied) and file != "lib/modules.nix"

    @cached_property
    def _supplied(self) -> tuple[str, ...]:
        """The folder of the system's modules, and nixpkgs and home-manager if it uses them."""
        path = member(self.arguments.get("modulesPath"))
        modules = getattr(path, "text", None) or text(path)
        nixpkgs = (self.library or "").rpartition("/")[0]
        folders = [modules, nixpkgs if modules == nixpkgs + "/nixos/modules" else self.library]
        declarers = member(self.options, *HOMES, "declarations")
        for file in map(text, declarers if type(declarers) is list else ()):
            if file.endswith("/nixos/common.nix"):
                folders.append(file.removesuffix("/nixos/common.nix"))
        if self.library and "activationPackage" in members(self.options, "home"):
            folders += [f"{nixpkgs}/{name}" for name in ("nixos", "modules", "pkgs")]
        outer = self.outer._supplied if self.outer else ()
        return (*outer, *[f"{folder}/" for folder in folders if folder])

    @cached_property
    def own_definitions(self) -> list[Definition]:
        """Those of the modules that the user may have written."""
        anonymous = {
            id(member(each, "module", "config")): member(each, "module", "options")
            for each in self.modules
            if ":anon-" in text(each, "key")
        }
        found = []
        for each in self.definitions or ():
            if (key := id(member(each.value))) not in anonymous:
                is_own = self.is_own(each)
            elif self.is_own(each):
                is_own = not _is_lone_alias(anonymous[key])
            else:  # A module that is written in place has the file of the one that imports it.
                is_own = any(self.is_own(it) for named in by_name([each]).values() for it in named)
            found += [each] * is_own
        return found

    @cached_property
    def own_declarations(self) -> list[Definition]:
        """The `options` of the modules that the user has written.

        One that is given as a value may be named after nixpkgs' `flake.nix`, which has imported it.
        """
        found = []
        for each in self.modules:
            options = members(each, "module").get("options")
            whole = Definition(text(each, "module", "_file"), options, self.library)
            if self.is_own(whole) or (
                ":anon-" in text(each, "key")
                and any(self.is_own(it) for named in by_name([whole]).values() for it in named)
            ):
                found.append(whole)
        return found


def _is_lone_alias(options: Lazy) -> bool:
    """Tell whether these are the options of a module that `mkRenamedOptionModule` has made."""
    while len(inside := members(options)) == 1:
        (options,) = inside.values()
    return is_alias(options)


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


def open_system(value: Value, root: str | None = None, key: Hashable = None) -> System:
    """Open a system, or raise the error that keeps it from having options.

    The evaluator keeps the latest system of each `key`, also across edits.
    """
    if type(value) is not AttrSet or not is_system(value):
        raise NixTypeError(
            "expected a system, which is a set with 'options' and 'config' as lib.evalModules "
            f"gives it, but found {'another set' if type(value) is AttrSet else show_type(value)}"
        )
    system = _extended(_extender(value), root, key)
    return system or System(force_attrs(value.attrs["options"]), value.attrs["config"], root)


def open_evaluated(
    evaluate: Callable[[], Value],
    root: str | None = None,
    key: Hashable = None,
    begun: Sequence[NixList] = (),
) -> System:
    """Open the system that `evaluate` gives, even if it then fails a check of its own.

    home-manager, for one, tests all its assertions before it hands out anything. The system meant
    is then the largest that was begun on the way and has a module of the user's. `begun` has
    the modules of those that an earlier try began, since nothing is evaluated twice.
    """
    lists = list(begun)
    try:
        with collecting_modules(lists):
            return open_system(evaluate(), root, key)
    except NixError as error:
        sized = [(len(each), extender_in(each)) for each in lists]
        # An incremental evaluator does not begin again the system that it has kept. That one ranks
        # above its own submodules, and below a new system that has taken its place.
        if is_incremental() and isinstance(error, ThrownError) and (kept := _runs().get(key)):
            sized.append((len(kept.modules or ()) // 2 + 1, kept.inputs[0]))
        for _, extend in sorted(sized, key=lambda each: -each[0]):
            system = _extended(extend, root, key)
            if system is not None and _has_own_module(system):
                system.error = system.error or leaving(error, current_state())
                return system
        raise


def _has_own_module(system: System) -> bool:
    """nixpkgs, for one, runs the module system for its own ends."""
    return any(
        inner.position is not None and system.is_own(inner)
        for named in by_name(system.own_definitions).values()
        for inner in named
    )


def collecting_modules(lists: list[NixList]) -> AbstractContextManager[None]:
    """Add to `lists` the modules of each system that is begun in a `with` block."""
    return current_state().hooked(Hooks(on_closure=lists.append))


def extender_in(modules: NixList) -> Value:
    """Return the `extendModules` of the system whose modules these are."""
    return next(map(member, module_argument(modules, "extendModules")), None)


def module_argument(modules: NixList, name: str) -> list[Lazy]:
    """Return what some modules define as `_module.args.NAME`."""
    definitions = definitions_of(modules, None)
    for step in ("_module", "args", name):
        definitions = within(definitions, step)
    return [each.value for each in definitions]


def open_submodule(
    kind: Value, path: Sequence[str], given: list[Definition], outer: System | None = None
) -> System | None:
    """Open the submodule that a type makes of some definitions. `outer` keeps it across edits."""
    pairs = [(each.module, member(each.value)) for each in used(given)]

    def begin(probe: Function) -> Value:
        """Newer types have a way that keeps their submodule when an edit outdates its check."""
        all_pairs = [*pairs, (PROBE_KEY, probe)]
        if (merge := member(kind, "merge", "v2")) is None:
            return make_set({"value": merged(kind, path, all_pairs)})
        defs: NixList = [make_set({"file": file, "value": value}) for file, value in all_pairs]
        return call(merge, make_set({"loc": list(path), "defs": defs}))

    run = Run([kind, *[part for pair in pairs for part in pair]], begin, "value")
    run = (outer.inner_runs if outer else Runs()).updated(tuple(path), run)
    if (system := _system_of(run, outer.root if outer else None)) is None:
        return None
    system.outer, system.prefix, system.given = outer, list(path), given
    if system.definitions is not None:
        # A set that was given is a module's `config` as it stands, and keeps its position.
        same = {id(member(each.value)): each for each in used(given)}
        system.definitions = [
            same.get(id(member(each.value)), each).changed(module=each.module)
            for each in system.definitions
        ]
        system.definitions += [each for each in given if each.fate != USED]  # They lost before.
    return system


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


def _runs() -> Runs:
    runs: Runs = current_state().memos.setdefault(Runs, Runs())
    return runs


def _extended(extend: Value, root: str | None, key: Hashable) -> System | None:
    if extend is None:
        return None
    run = Run([extend], lambda probe: call(extend, make_set({"modules": [probe]})), "options")
    return _system_of(_runs().updated(key, run), root)


def _system_of(run: Run, root: str | None) -> System | None:
    """Return None if the module system did not get as far as its options."""
    options = member(run.arguments.get("options"))
    if type(options) is not AttrSet:
        return None
    system = System(options, run.arguments.get("config"), root)
    system.arguments, system.error, system.inner_runs = run.arguments, run.error, run.inner
    if run.modules is not None:
        system.modules = run.modules
        system.definitions = definitions_of(run.modules, system.library)
    return system
