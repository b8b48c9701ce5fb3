"""JavaScript's objects, arrays and functions, as the Python ones that the API converts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from inspect import Parameter, Signature
from typing import Any, Protocol

from nixpoly.runtime.errors import NixError

_MOST_COPIED = 100
LATER = ["later"]
"""Stands for a member behind a getter, which must not run until Nix needs its value."""


class Host(Protocol):
    def ask(self, verb: str, *arguments: object) -> Any: ...
    def decode(self, sent: Any) -> Any: ...
    def name(self, text: str) -> Any: ...
    def encode(self, thing: object) -> object: ...
    def drop(self, handle: int) -> None: ...


class HostThing:
    """Keeps something of JavaScript's alive for as long as it lives itself."""

    def __init__(self, host: Host, handle: int) -> None:
        self.host = host
        self.handle = handle

    def __del__(self) -> None:
        self.host.drop(self.handle)


class _Container(HostThing):
    _members: dict[Any, Any] | None = None

    def members(self) -> dict[Any, Any]:
        if self._members is None:
            self._members = {
                key: LATER if sent == LATER else self.host.decode(sent)
                for key, sent in self.host.ask("members", self.handle)
            }
        return self._members

    def __getitem__(self, key: Any) -> Any:
        member = self.members()[key]
        if member is LATER:
            return self.host.decode(self.host.ask("member", self.handle, key))
        return member

    def __len__(self) -> int:
        return len(self.members())


class HostObject(_Container, Mapping[str, Any]):
    def __iter__(self) -> Iterator[str]:
        host = self.host
        return (host.name(key) if type(key) is str else host.decode(key) for key in self.members())


class HostArray(_Container, Sequence[Any]):
    pass


def with_plain_data(given: list[Any]) -> list[Any]:
    """Read the first few objects and arrays among some arguments now, but call no getter.

    An incremental evaluator can tell that a call is repeated only if its arguments are known.
    """
    owners: list[Any] = [given]
    for owner in owners:
        for key, member in list(owner.items() if type(owner) is dict else enumerate(owner)):
            if len(owners) <= _MOST_COPIED and (copy := _copy_of(member)) is not None:
                owner[key] = copy
                owners.append(copy)
    return given


def _copy_of(thing: object) -> dict[str, Any] | list[Any] | None:
    try:
        if not isinstance(thing, _Container) or any(m is LATER for m in thing.members().values()):
            return None
    except NixError:  # It is raised again if Nix needs the value.
        return None
    members = thing.members()
    if isinstance(thing, HostObject):
        return dict(zip(thing, members.values(), strict=True))
    return list(members.values())


def host_function(thing: HostThing, name: str, arity: int) -> Callable[..., Any]:
    host = thing.host

    def call(*given: object) -> Any:
        return host.decode(host.ask("call", thing.handle, *map(host.encode, given)))

    parameters = [Parameter(f"_{index}", Parameter.POSITIONAL_ONLY) for index in range(arity)]
    vars(call)["__signature__"] = Signature(parameters)
    call.__name__ = name or "callback"
    return call
