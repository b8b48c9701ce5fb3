"""Answers the requests of all evaluators in one Pyodide. `runtime.ts` sends them."""

from __future__ import annotations

import gc
import json
from collections.abc import Callable
from time import monotonic
from typing import Any

from nixpoly.bridge.javascript.channel import Channel, describe, write_message
from nixpoly.bridge.javascript.session import Session
from nixpoly.compiler.loading.loader import save_code
from nixpoly.runtime.declared_settings import NODE
from nixpoly.runtime.errors import LimitError
from nixpoly.runtime.settings import Settings
from nixpoly.system import Host
from nixpoly.system.platform import pyodide
from nixpoly.system.platform.native import reachable

_RUNTIME = 0  # In the place of an evaluator's number.
_REST_A_COLLECTION = 5


class Server:
    def __init__(self, send: Callable[[int, str], str]) -> None:
        """`send` takes an evaluator's number and a request for JavaScript, and gives the reply."""
        self._send = send
        self._sessions: dict[int, Session] = {}
        self._next_collection = 0.0

    def __call__(self, number: int, request: str) -> str:
        if number != _RUNTIME and number not in self._sessions:
            self._sessions[number] = Session(Channel(number, self._send))
        session = self._sessions.get(number)
        try:
            verb, *arguments = json.loads(request)
            # Unlike a bound method, a function is called here without taking JavaScript's stack.
            server = session or self
            reply = write_message({"value": getattr(type(server), verb)(server, *arguments)})
        except BaseException as error:
            try:
                reply = write_message({"error": describe(error)})
            except (LimitError, MemoryError) as excess:
                reply = write_message({"error": describe(excess)})
        return session.channel.with_dropped(reply) if session else f"[{reply},[]]"

    def settle(self, machine: dict[str, Any]) -> None:
        Settings.host = NODE  # This Python has no other host.
        Host.kernel, Host.processor = machine["kernel"], machine["processor"]
        pyodide.take_identity(machine["process"], machine.get("user"))
        for old, new in machine["moved"].items():
            pyodide.move_archive(old, new)

    def follow(self, folder: str, environment: dict[str, str]) -> None:
        for name in environment.keys() & {"HOME", "TMPDIR"}:
            environment[name] = reachable(environment[name])
        pyodide.take_surroundings(reachable(folder), environment)

    def close(self, numbers: list[int]) -> None:
        for number in numbers:
            self._sessions.pop(number, None)

    def collect(self) -> None:
        """Python goes by the number of objects, and would miss a few large ones in a cycle."""
        if (start := monotonic()) >= self._next_collection:
            gc.collect()
            self._next_collection = start + _REST_A_COLLECTION * (monotonic() - start)

    def save(self) -> None:
        save_code()
