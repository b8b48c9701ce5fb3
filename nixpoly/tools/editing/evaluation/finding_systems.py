"""Finds the hosts around a file, and which of them have it.

A submodule's file, such as a home's, gets that submodule's options, values and arguments. A file
that no host has yet is offered the options of one of them.
"""

from __future__ import annotations

import time
from functools import partial
from typing import NamedTuple

from nixpoly.formats.attr_paths import join_path, split_path
from nixpoly.modules.attempts import attempt, attempt_with_trace, member, members, message_of, text
from nixpoly.modules.finding import SYSTEM_SETS, Host, has_modules, hosts_in
from nixpoly.modules.ownership import Ownership, Share
from nixpoly.modules.systems import collecting_modules, extender_in, is_system, module_argument
from nixpoly.runtime.diagnostics.describe import lambda_info
from nixpoly.runtime.errors import NixError, TimeLimitError
from nixpoly.runtime.operations.calls import auto_call, call
from nixpoly.runtime.positions import STRING_ORIGIN, Source
from nixpoly.runtime.values import Lazy, NixList, Value, delay, force, make_set
from nixpoly.tools.editing.evaluation.messages import HostName
from nixpoly.tools.editing.evaluation.world import World

_NIXOS = "import <nixpkgs/nixos> { configuration = ./configuration.nix; }"
# Once one host has a file, an answer waits only briefly for others, if hosts are slow to open.
_QUICK_SECONDS, _SLOW_SECONDS = 0.5, 1.5
_NONE_FOUND = (
    "No system was found, so options are not known. nixpoly looks for a flake.nix, a default.nix "
    "or a configuration.nix above the file, in the workspace. The setting 'system' names another."
)


class NotSearchedError(Exception):
    """Interrupts a task that needs a file's systems, whose search has its own time limit."""

    def __init__(self, file: str) -> None:
        self.file = file


class Candidate(NamedTuple):
    """A host that may have the files of some folder. The user knows it by its `label`."""

    name: HostName
    label: str
    host: Host

    @property
    def root(self) -> str:
        return self.name.entry.rpartition("/")[0] or "/"


class Owner(NamedTuple):
    """A host that is open, with a file's share in it."""

    label: str
    ownership: Ownership
    share: Share


def labels_of(places: list[tuple[Owner, list[str]]]) -> list[str]:
    """Name the host of each path, and the path too if its host has several."""
    hosts = [owner.ownership for owner, _ in places]
    return [
        f"{owner.label} {join_path(path)}".strip(" ") if hosts.count(host) > 1 else owner.label
        for host, (owner, path) in zip(hosts, places, strict=True)
    ]


class Search(NamedTuple):
    """If no host has the file, `stand_in` lends its options. The `skipped` may have it too."""

    owners: list[Owner]
    stand_in: Owner | None
    skipped: list[str]
    advice: str


class Systems:
    """`advice` says why the last task had no system, if it needed one."""

    def __init__(self, world: World) -> None:
        self.world = world
        self.advice = ""
        self._searches: dict[str, Search] = {}
        self._seconds: dict[HostName, float] = {}  # How long each host took to open at first.
        self.checked: set[HostName] = set()
        self._had_hosts: set[str] = set()
        self._inside: dict[str, tuple[Value, Lazy]] = {}  # See `_system_inside`.

    def forget_searches(self) -> None:
        self._searches = {}

    def of(self, file: str) -> Search:
        if file not in self._searches:
            raise NotSearchedError(file)
        return self._searches[file]

    def search(self, file: str, passed_over: set[HostName]) -> None:
        """If this runs out of time, it is not tried again before the next edit."""
        late: set[str] = self.world.until_edit(TimeLimitError, set)
        try:
            found = Search([], None, [], "") if file in late else self._search(file, passed_over)
        except TimeLimitError:
            late.add(file)
            raise
        self._searches[file] = found

    def _search(self, file: str, passed_over: set[HostName]) -> Search:
        """Open the hosts around a file until one has it, and then those that take no time."""
        start, (candidates, reasons) = time.monotonic(), self.around(file)
        owners: list[Owner] = []
        others: list[Owner] = []
        skipped = []
        for each in sorted(
            likeliest_first(candidates, [file]), key=lambda c: c.name in passed_over
        ):
            if each.name in passed_over and owners:
                break
            is_slow = each.name not in self._seconds or time.monotonic() - start > _QUICK_SECONDS
            if owners and is_slow and max(self._seconds.values()) > _SLOW_SECONDS:
                skipped.append(each.label)
            elif isinstance(opened := self.opened(each), NixError):
                reasons = [*reasons, (each.label or each.name.entry, opened)]
            else:
                share = opened.share_of(file)
                (owners if share else others).append(Owner(each.label, opened, share))
        advice = "" if owners or others else _NONE_FOUND
        if reasons and not owners:
            name, error = reasons[0]
            advice = f"Options are not known, since {name} fails: {message_of(error)}"
        stand_in = others[0] if others and not owners else None
        owners.sort(key=lambda each: each.label)
        return Search(owners, stand_in, skipped, advice)

    def opened(self, candidate: Candidate) -> Ownership | NixError:
        return self.world.until_edit(candidate.name, partial(self._open, candidate))

    def _open(self, candidate: Candidate) -> Ownership | NixError:
        start = time.monotonic()
        self.world.is_exploring |= candidate.name not in self._seconds
        system = attempt_with_trace(candidate.host.open, candidate.root, candidate.name)
        if isinstance(system, NixError):
            return system
        self.world.has_systems = True
        self._seconds.setdefault(candidate.name, time.monotonic() - start)
        return Ownership(system)

    def around(self, file: str) -> tuple[list[Candidate], list[tuple[str, NixError]]]:
        """Return the hosts in and above a file's folder, and the files that may hide some."""
        world, folders = self.world, self.world.folders_above(file)
        if world.workspace.system is not None and folders:
            return self._chosen(file, world.workspace.system), []
        found: list[Candidate] = []
        reasons: list[tuple[str, NixError]] = []
        for names in (("flake.nix", "default.nix"), ("configuration.nix",)):
            for folder in [] if found else [each for each in folders if not world.is_nixpkgs(each)]:
                for entry in filter(world.exists, [f"{folder}/{name}" for name in names]):
                    hosts = world.until_edit(entry, partial(self._hosts_in, entry))
                    if isinstance(hosts, NixError):
                        reasons.append((entry, hosts))
                    elif hosts:
                        found += _labelled(entry, hosts)
                        break
        return found, [] if found else reasons

    def _hosts_in(self, entry: str) -> list[Host] | NixError:
        world, (folder, _, name) = self.world, entry.rpartition("/")
        if name == "default.nix":
            return self._hosts_in_default(entry)
        if name == "configuration.nix":
            nixos = attempt(world.interpreter.resources.search_path.find, "nixpkgs/nixos")
            if isinstance(nixos, NixError):
                return NixError("it needs <nixpkgs>, which the setting 'searchPath' can name")
            source = Source(_NIXOS, STRING_ORIGIN, folder or "/")
            return [Host([], world.kept(entry, partial(world.interpreter.evaluate, source)))]
        flake = world.flake(folder or "/")
        if member(flake) is None:
            return [Host([], flake)]  # Opening it gives the error.
        return [] if members(flake).keys().isdisjoint(SYSTEM_SETS) else hosts_in(member(flake))

    def _hosts_in_default(self, entry: str) -> list[Host] | NixError:
        """Most such files are packages or modules, and that they fail as a system is no fault."""
        world, lazy = self.world, self.world.imported(entry)
        lists: list[NixList] = []
        with collecting_modules(lists):
            info = lambda_info(member(delay(world.interpreter.import_file, entry)))
            if info is not None and not all((info.formals or {}).values()):
                return []
            value = attempt_with_trace(force, lazy)
            hosts = [Host([], lazy, lists)] if isinstance(value, NixError) else hosts_in(value)
        # nixpkgs, for one, runs the module system for its own ends, on none of the user's files.
        own = [
            each
            for each in lists
            if any(world.workspace.holds(text(module, "module", "_file")) for module in each)
        ]
        if not hosts:
            return self._system_inside(entry, own)
        if own or entry in self._had_hosts or any(has_modules(member(h.lazy)) for h in hosts):
            self._had_hosts.add(entry)
            return hosts
        return value if isinstance(value, NixError) else []

    def _system_inside(self, entry: str, lists: list[NixList]) -> list[Host]:
        """Return the system of which a file gives only a part, such as its `config`.

        Its modules are seen only when they are collected, and so not after every edit. An edit
        may collect only those of a submodule, which differs in having the argument `name`.
        """
        if entry in self._inside:
            lists = [each for each in lists if not module_argument(each, "name")]
        extend = extender_in(max(lists, key=len)) if lists else None
        if extend is not None and extend is not self._inside.get(entry, (None,))[0]:
            self._inside[entry] = extend, delay(partial(call, extend), make_set({}))
        return [Host([], self._inside[entry][1])] if entry in self._inside else []

    def _chosen(self, file: str, setting: str) -> list[Candidate]:
        """Return the host that the user's setting names."""
        world, folders = self.world, self.world.folders_above(file)
        is_output = setting.startswith(("#", ".#"))
        folder = next(filter(world.flake, folders), folders[-1]) if is_output else folders[-1]

        def evaluate() -> Value:
            if is_output:
                flake, path = force(world.flake(folder)), split_path(setting.partition("#")[2])
                sets = [members(flake, *kind, *path[:-1]) for kind in [*zip(SYSTEM_SETS), ()]]
                value = force(
                    next((each[n] for each in sets for n in path[-1:] if n in each), None)
                )
            else:
                source = Source(setting, STRING_ORIGIN, folder)
                value = auto_call(world.interpreter.evaluate(source), make_set({}))
            if not is_system(value):
                raise NixError(f"the setting 'system' names no system: {setting}")
            return value

        host = Host([], world.kept((setting, folder), evaluate))
        label = setting.partition("#")[2] if is_output else ""
        return [Candidate(HostName(f"{folder}/flake.nix", setting), label, host)]


def _labelled(entry: str, hosts: list[Host]) -> list[Candidate]:
    short = [(each.path or [""])[-1] for each in hosts]
    return [
        Candidate(HostName(entry, host.name), label if short.count(label) == 1 else host.name, host)
        for host, label in zip(hosts, short, strict=True)
    ]


def likeliest_first(candidates: list[Candidate], files: list[str]) -> list[Candidate]:
    """A host's files tend to have its name in their paths. That decides nothing but the order."""
    return sorted(
        candidates,
        key=lambda each: [each.label not in file.removeprefix(each.root) for file in files],
    )
