"""One session with an editor.

A second thread only reads. The program runs on this one, which answers requests between two of its
expressions, so nothing is shared but the queue. What the program prints becomes events.
"""

from __future__ import annotations

import io
import os
import sys
import threading
from contextlib import redirect_stderr, redirect_stdout, suppress
from queue import SimpleQueue

from nixpoly.cli.dap.inspection import Inspection, message_of
from nixpoly.cli.dap.launch import launch_options
from nixpoly.cli.dap.wire import Message, RequestError, Wire, field
from nixpoly.cli.options import Options
from nixpoly.cli.process import status_of
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.text import from_host
from nixpoly.tools.debugging.places import activations
from nixpoly.tools.debugging.stepping import Debuggee
from nixpoly.tools.evaluating.failures import blame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_THREAD = 1
_CAPABILITIES = {
    "exceptionBreakpointFilters": [
        {"filter": "uncaught", "label": "Errors", "default": True},
        {"filter": "caught", "label": "Errors that tryEval catches", "default": False},
    ],
    "supportsConditionalBreakpoints": True,
    "supportsConfigurationDoneRequest": True,
    "supportsDelayedStackTraceLoading": True,
    "supportsEvaluateForHovers": True,
    "supportsExceptionInfoRequest": True,
    "supportsTerminateRequest": True,
}
_ABOUT_A_STOP = {
    "evaluate": Inspection.evaluate,
    "scopes": Inspection.scopes,
    "source": Inspection.source,
    "stackTrace": Inspection.stack_trace,
    "variables": Inspection.variables,
}
_RESUMING = ("continue", "next", "stepIn", "stepOut")
_ENDING = ("disconnect", "terminate")


class _Ended(BaseException):
    """The client has asked to end the program."""


class _Output(io.TextIOBase):
    def __init__(self, wire: Wire, category: str) -> None:
        self._wire = wire
        self._category = category

    def write(self, text: str) -> int:
        readable = text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
        self._wire.event("output", category=self._category, output=readable)
        return len(text)


def serve(words: list[str], carry_out: Callable[[Options], None]) -> None:
    """`words` are the command line, which each launch adds to."""
    # The descriptor is duplicated, since Python cannot close `sys.stdin` while a thread reads it.
    wire = Wire(os.fdopen(os.dup(sys.stdin.fileno()), "rb"), sys.stdout.buffer)
    _Adapter(wire, words, carry_out).serve()


class _Adapter:
    def __init__(self, wire: Wire, words: list[str], carry_out: Callable[[Options], None]) -> None:
        self._wire = wire
        self._words = words
        self._carry_out = carry_out
        self._queue: SimpleQueue[Message | RequestError | None] = SimpleQueue()
        self._debuggee = Debuggee(self._listen, self._stop)
        self._bases = (1, 1)
        self._launch: Options | None = None
        self._is_configured = self._is_ending = self._is_gone = False
        self._inspection: Inspection | None = None  # It is set while the program is stopped.
        self._error: NixError | None = None

    def serve(self) -> None:
        threading.Thread(target=self._read, daemon=True).start()
        while not (self._is_ending or (self._launch and self._is_configured)):
            self._answer_next()
        if self._launch is not None and not self._is_ending:
            self._run(self._launch)
        if not self._is_gone:
            self._wire.event("terminated")
        while not self._is_gone:
            self._answer_next()

    def _read(self) -> None:
        with suppress(OSError):
            for message in self._wire.receive():
                command = message.get("command") if isinstance(message, dict) else None
                self._pass_on(message, is_ending=command in _ENDING)
                if command == "disconnect":
                    return
        self._pass_on(None, is_ending=True)

    def _pass_on(self, message: Message | RequestError | None, is_ending: bool) -> None:
        self._queue.put(message)
        # While a builtin runs, nothing looks at the queue, so cancel it from here.
        if is_ending and self._debuggee.interpreter:
            self._debuggee.interpreter.cancel()

    def _run(self, options: Options) -> None:
        out, err = _Output(self._wire, "stdout"), _Output(self._wire, "stderr")
        self._wire.event("thread", reason="started", threadId=_THREAD)
        try:
            with redirect_stdout(out), redirect_stderr(err):
                status = status_of(lambda: self._carry_out(options), options)
        except _Ended:
            return
        self._wire.event("thread", reason="exited", threadId=_THREAD)
        self._wire.event("exited", exitCode=status)

    def _listen(self) -> None:
        while not self._queue.empty():
            self._answer_next()
            if self._is_ending:
                raise _Ended

    def _stop(self, reason: str, error: NixError | None) -> None:
        assert self._debuggee.interpreter is not None
        stack = activations(self._debuggee)
        self._inspection = Inspection(self._debuggee.interpreter, stack, self._bases)
        self._inspection.place, self._error = error._place() if error else None, error
        about = {"threadId": _THREAD, "allThreadsStopped": True}
        told = {"text": message_of(error)} if error else {}
        self._wire.event("stopped", reason=reason, **about, **told)
        while self._inspection is not None:
            self._answer_next()
            if self._is_ending:
                self._inspection = None
                raise _Ended

    def _answer_next(self) -> None:
        request = self._queue.get()
        if request is None:
            self._end(is_gone=True)
        elif isinstance(request, RequestError):
            self._wire.respond({}, error=str(request))
        elif request.get("type") not in ("response", "event"):
            try:
                command = field(request, "command", str)
                body = self._answer(command, field(request, "arguments", dict, {}))
            except RequestError as error:
                self._wire.respond(request, error=str(error))
            except Exception as error:
                self._wire.respond(
                    request, error=message_of(blame(error, Options().wants_traceback()))
                )
            else:
                self._wire.respond(request, body)
                if command == "initialize":
                    self._wire.event("initialized")

    def _answer(self, command: str, arguments: Message) -> Message | None:
        debuggee = self._debuggee
        if command in (*_ABOUT_A_STOP, *_RESUMING, "exceptionInfo"):
            return self._answer_at_stop(command, arguments)
        if command == "initialize":
            line = field(arguments, "linesStartAt1", bool, True)
            self._bases = (int(line), int(field(arguments, "columnsStartAt1", bool, True)))
            return _CAPABILITIES
        if command == "threads":
            return {"threads": [{"id": _THREAD, "name": "evaluation"}]}
        if command == "setBreakpoints":
            return {"breakpoints": self._set_breakpoints(arguments)}
        if command == "launch":
            self._prepare(arguments)
        elif command == "setExceptionBreakpoints":
            debuggee.filters = field(arguments, "filters", list)
        elif command == "configurationDone":
            self._is_configured = True
        elif command == "pause":
            debuggee.stop_next(None if self._inspection else "pause")
        elif command in _ENDING:
            self._end(is_gone=command == "disconnect")
        else:
            raise RequestError(f"the request '{command}' is not supported")
        return None

    def _set_breakpoints(self, arguments: Message) -> list[Message]:
        file = field(field(arguments, "source", dict), "path", str)
        if "\0" in file:
            raise RequestError("the argument 'path' is not the name of a file")
        plain = [{"line": line} for line in field(arguments, "lines", list, [])]
        shift = 1 - self._bases[0]
        wanted = [
            (field(each, "line", int) + shift, from_host(field(each, "condition", str, "")))
            for each in field(arguments, "breakpoints", list, plain)
        ]
        try:
            lines = self._debuggee.breakpoints.set(file, wanted)
        except NixError as error:
            return [{"verified": False, "message": message_of(error)}] * len(wanted)
        nowhere = {"verified": False, "message": "nothing is evaluated on this line or below it"}
        return [{"verified": True, "line": line - shift} if line else nowhere for line in lines]

    def _end(self, is_gone: bool) -> None:
        self._is_ending, self._is_gone, self._debuggee.may_stop = True, is_gone, False

    def _prepare(self, arguments: Message) -> None:
        if self._launch is not None:
            raise RequestError("a program has been launched already")
        options = launch_options(self._words, arguments)
        options.hooks += self._debuggee.hooks
        self._debuggee.may_stop = not field(arguments, "noDebug", bool, False)
        if field(arguments, "stopOnEntry", bool, False):
            self._debuggee.stop_next("entry")
        self._launch = options

    def _answer_at_stop(self, command: str, arguments: Message) -> Message | None:
        if self._inspection is None:
            raise RequestError("the program is not stopped")
        if command in _ABOUT_A_STOP:
            return _ABOUT_A_STOP[command](self._inspection, arguments)
        if command == "exceptionInfo":
            if self._error is None:
                raise RequestError("the program has not stopped at an error")
            about = {"exceptionId": self._error.kind, "description": message_of(self._error)}
            return {**about, "breakMode": "always"}
        self._inspection = None
        self._debuggee.resume(command)
        return {"allThreadsContinued": True} if command == "continue" else None
