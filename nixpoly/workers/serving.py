"""The program of a worker process."""

from __future__ import annotations

import os
import pickle
import signal
import threading
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue

from nixpoly.compiler.loading.loader import save_code
from nixpoly.system.process.own_process import collect_rarely, exit_at_once, take_pipes
from nixpoly.workers.protocol import CANCEL, Job, Service

_GONE = (EOFError, OSError, pickle.UnpicklingError)
_SECONDS_BEFORE_REST = 0.3


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    incoming, outgoing = take_pipes()
    tasks: SimpleQueue[object] = SimpleQueue()  # None stands for the end.
    is_busy = False

    def listen() -> None:
        nonlocal is_busy
        with suppress(*_GONE):
            while True:
                message = pickle.load(incoming)
                service.is_cancelled = message == CANCEL
                if service.is_cancelled:
                    service.interrupt()
                else:
                    is_busy = True
                    tasks.put(message)
        if is_busy or job.ends_at_once:  # The starter has died, and a task may never end.
            os._exit(1)
        tasks.put(None)

    def next_task() -> object:
        try:
            return tasks.get(timeout=_SECONDS_BEFORE_REST)
        except Empty:
            service.rest()
            return tasks.get()

    try:
        job: Job = pickle.load(incoming)
    except _GONE:
        return
    module, _, name = job.service.rpartition(".")
    service: Service = getattr(import_module(module), name)(job)
    collect_rarely()
    threading.Thread(target=listen, daemon=True).start()
    while (task := next_task()) is not None:
        reply = service.reply(task)
        is_busy = False
        with suppress(OSError):  # The listener will find that the starter has gone.
            pickle.dump(reply, outgoing)
            outgoing.flush()
        if reply.is_last:
            break
        service.tidy_up()
    save_code()
    exit_at_once(0)
