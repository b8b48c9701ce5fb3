"""The values and errors that cross between one evaluator and JavaScript, in both directions."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from nixpoly.api.strings import NixString, text_for_nix
from nixpoly.api.views.arguments import Unfit
from nixpoly.api.views.base import View
from nixpoly.api.views.lazy import NixList, NixSet
from nixpoly.bridge.javascript.host_values import HostArray, HostObject, HostThing, host_function
from nixpoly.files.filesystem import STORE_DIR
from nixpoly.runtime.errors import Frame, LimitError, NixError, internal_error
from nixpoly.runtime.evaluation.boundary import as_nix_error
from nixpoly.runtime.text import printable
from nixpoly.runtime.values import MAX_INT, MIN_INT, NO_CONTEXT
from nixpoly.system.caches.checksums import checksum

_MAX_SAFE_INTEGER = (1 << 53) - 1
_LONGEST_MESSAGE = 256 << 20  # At twice this, V8 would end the process.
_STORE_PATH = re.compile(STORE_DIR + "/[0-9a-z]{32}-")
_AMBIGUOUS = (
    "this text has been used with two different string contexts, so it is unclear which store "
    "paths it depends on; pass the Nix set or list that holds it"
)


def write_message(message: object) -> str:
    text = json.dumps(message)
    if len(text) > _LONGEST_MESSAGE:
        raise LimitError(
            f"a value is too large for JavaScript; the limit is {_LONGEST_MESSAGE} bytes of JSON"
        )
    return text


class Channel:
    def __init__(self, number: int, send: Callable[[int, str], str]) -> None:
        self.views: dict[int, Any] = {}  # What JavaScript holds, by handle.
        self._number = number
        self._send = send
        self._dropped: list[int] = []
        # JavaScript's strings cannot carry a context, so the text itself leads back to it. Text
        # that has crossed with two different contexts has None.
        self._contexts: dict[bytes, frozenset[str] | None] = {}

    def ask(self, verb: str, *arguments: object) -> Any:
        request = write_message([verb, *arguments])
        reply = json.loads(self._send(self._number, self.with_dropped(request)))
        if "thrown" in reply:
            raise from_callback(reply["kind"], reply["message"], HostThing(self, reply["thrown"]))
        return reply["value"]

    def drop(self, handle: int) -> None:
        self._dropped.append(handle)

    def with_dropped(self, message: str) -> str:
        """Each message also names the handles of JavaScript's that Python no longer needs."""
        dropped, self._dropped = self._dropped, []
        return f"[{message},{dropped}]"

    def encode(self, thing: Any) -> object:
        """For what the Python API gives."""
        if isinstance(thing, View):
            handle = id(thing._value)  # So the same value is the same object over there.
            self.views.setdefault(handle, thing)
            if isinstance(thing, NixList):
                return ["list", handle, len(thing)]
            if isinstance(thing, NixSet):
                return ["functor" if callable(thing) else "set", handle]
            return ["function", handle]
        # Text such as "bin", which Nix cut out of a store path, must not change what "bin" means.
        if isinstance(thing, str) and names_store_path(thing):
            context = thing._context if isinstance(thing, NixString) else NO_CONTEXT
            if self._contexts.setdefault(key := _fingerprint(thing), context) != context:
                self._contexts[key] = None
        elif type(thing) is float:
            return ["float", json.dumps(thing)]  # Such as `Infinity`, which is no JSON.
        elif type(thing) is int and abs(thing) > _MAX_SAFE_INTEGER:
            return ["integer", str(thing)]
        return thing

    def decode(self, sent: Any) -> Any:
        """For what the Python API takes."""
        match sent:
            case str():
                return self._string(sent)
            case ["nix", handle]:
                return self.views[handle]
            case ["object", handle]:
                return HostObject(self, handle)
            case ["array", handle]:
                return HostArray(self, handle)
            case ["callback", handle, name, arity]:
                return host_function(HostThing(self, handle), name, arity)
            case ["hook", handle]:  # Its result is a file's content, which may hold any byte.
                hook = HostThing(self, handle)
                return lambda path: self.ask("call", hook.handle, path)
            case ["float", text]:
                return float(text)
            case ["integer", text] if len(text) <= 20 and MIN_INT <= int(text) <= MAX_INT:
                return int(text)
            case ["integer", _]:
                return Unfit("JavaScript BigInt", "it does not fit in 64 bits")
            case ["path", path]:
                return PurePosixPath(path)
            case ["unfit", name, reason]:
                return Unfit(f"JavaScript {name}", reason)
        return sent

    def name(self, text: str) -> str | Unfit:
        """Return text that is to have no context, such as an attribute's name."""
        try:
            text_for_nix(text)
        except ValueError as reason:
            return Unfit("JavaScript string", str(reason))
        return text

    def _string(self, text: str) -> str | Unfit:
        if isinstance(checked := self.name(text), Unfit) or not names_store_path(text):
            return checked
        context = self._contexts.setdefault(_fingerprint(text), NO_CONTEXT)
        if context is None:
            return Unfit("JavaScript string", _AMBIGUOUS)
        if context:
            text = NixString(text)
            text._context = context
        return text


def names_store_path(text: str) -> bool:
    return _STORE_PATH.search(text) is not None


def _fingerprint(text: str) -> bytes:
    return checksum(text.encode("utf-8", "surrogateescape"))


class UsageError(NixError):
    """An option or an argument is wrong."""

    kind = "usage"


class CallbackError(NixError):
    """JavaScript code threw something that is no Nix error."""

    kind = "callback"


def from_callback(kind: str, message: str, thrown: HostThing) -> NixError:
    """Its class follows `kind`, so that `tryEval` catches what it would have."""
    error = (_class_of(kind, NixError) or CallbackError)(printable(message), at_site=True)
    error.__dict__.update(_finished=True, thrown=thrown)
    return error


def _class_of(kind: str, root: type[NixError]) -> type[NixError] | None:
    if root.kind == kind:
        return root
    return next(filter(None, [_class_of(kind, each) for each in root.__subclasses__()]), None)


def describe(error: BaseException) -> dict[str, object]:
    """The fields of a `NixError` in JavaScript, and the handle of what a callback threw."""
    if isinstance(error, RecursionError | MemoryError):
        error = as_nix_error(error)
    elif not isinstance(error, NixError):
        error = internal_error(error)
    fields = {**_fields(error), "kind": error.kind, "trace": [_fields(f) for f in error.trace]}
    fields.update(suggestions=error.suggestions, attribute=error.attribute)
    if thrown := error.__dict__.get("thrown"):
        fields["thrown"] = thrown.handle
    return fields


def _fields(subject: NixError | Frame) -> dict[str, object]:
    return {name: getattr(subject, name) for name in ("message", "file", "line", "column")}
