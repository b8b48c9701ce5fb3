"""Has the hosts of the open files checked in the background, one after another."""

from __future__ import annotations

import asyncio
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from pygls.exceptions import JsonRpcException

from nixpoly.cli.lsp.diagnostics import Diagnostics
from nixpoly.cli.lsp.server import Server
from nixpoly.system.platform.native import path_to_native
from nixpoly.tools.editing.evaluation.messages import CHECK, HOSTS, EditorTask, HostName
from nixpoly.tools.editing.findings import WARNING, Finding, Report

_PAUSE_SECONDS = 0.2
_SECONDS_BEFORE_PARTS = 3  # A round that takes longer shows each host's marks when it has them.
_ALL = HostName("", "")  # It has the report that says why no host is known.


class Checker:
    """`on_finished` gets the reports after each round."""

    def __init__(
        self,
        server: Server,
        diagnostics: Diagnostics,
        on_finished: Callable[[list[Report]], None],
    ) -> None:
        self._server = server
        self._diagnostics = diagnostics
        self._on_finished = on_finished
        self._reports: dict[HostName, Report] = {}
        self._stamps: dict[HostName, dict[str, int]] = {}
        self._is_thorough = False  # More than a buffer may have changed since the last round.
        self._is_running = self._is_due_again = False
        server.on_new_worker = self._warm_up

    def check_after_pause(self) -> None:
        self._is_running = False
        self._server.start(CHECK, self._run(_PAUSE_SECONDS))

    def check_all(self) -> None:
        self._is_running, self._is_thorough = False, True
        self._server.start(CHECK, self._run(0))

    def _warm_up(self) -> None:
        """A new worker evaluates the systems before the user needs them."""
        if self._is_running:
            self._is_due_again = True
        elif self._server.buffers:
            self.check_all()

    async def _run(self, pause: float) -> None:
        await asyncio.sleep(pause)
        await self._server.is_configured.wait()
        self._is_running = self._is_due_again = True
        while self._is_due_again:
            self._is_due_again = False
            await self._round()
            self._diagnostics.show(list(self._reports.values()), is_final=True)
        if self._is_thorough:
            self._server.start("hints", self._refresh_hints())
        self._is_running = self._is_thorough = False
        self._on_finished(list(self._reports.values()))

    async def _refresh_hints(self) -> None:
        """The editor asks again only for an edited file, but an input may have changed too."""
        workspace = self._server.client_capabilities.workspace
        if workspace and workspace.inlay_hint and workspace.inlay_hint.refresh_support:
            with suppress(JsonRpcException):
                await self._server.workspace_inlay_hint_refresh_async(None)

    async def _round(self) -> None:
        server, start, old = self._server, time.monotonic(), self._reports
        opened = [each.file for each in reversed(server.buffers.values()) if each.file]
        files = list(filter(server.preferences.workspace.holds, opened))
        hosts = await self._hosts(files) if files else {}
        pending = [name for name, report in hosts.items() if report.findings is None]
        kept = {n: replace(old[n], read=old[n].read & {*files}) for n in pending if n in old}
        self._reports = hosts | kept
        pending.sort(key=lambda name: files[0] not in self._reports[name].modules)

        async def check(name: HostName, is_wanted: bool) -> None:
            around = [file for file in files if file in hosts[name].around]
            await self._check(name, around, is_wanted)
            if time.monotonic() - start > _SECONDS_BEFORE_PARTS:
                self._diagnostics.show(list(self._reports.values()), is_final=False)

        idle = []
        for name in pending:
            if name.entry in files or not self._has_none_of(name, hosts[name].around):
                await check(name, name.entry in files)
            known = self._reports[name]
            idle += [name] * (known.is_open and not known.modules and name.entry not in files)
        # Any host may use a file that is no module, such as a package.
        claimed = {file for each in self._reports.values() for file in each.modules}
        for name in idle:
            if hosts[name].around - claimed:
                await check(name, True)
        opened_hosts = {name: each for name, each in self._reports.items() if each.is_open}
        server.hosts_without = {
            file: {name for name, it in opened_hosts.items() if file in it.around - it.modules}
            for file in files
        }

    def _has_none_of(self, name: HostName, files: set[str]) -> bool:
        """That stays so until one of the host's own files changes, and spares opening it."""
        known = self._reports[name]
        if not known.is_open or known.modules or not files <= known.around:
            return False
        return _stamps(known.sources - known.around) == self._stamps[name]

    async def _hosts(self, files: list[str]) -> dict[HostName, Report]:
        task = EditorTask(HOSTS, files=files, is_thorough=self._is_thorough)
        answer = await self._server.ask(task)
        if answer.error:
            return {_ALL: Report("", set(files), findings=[_obstacle(answer.error)])}
        return answer.found or {}

    async def _check(self, name: HostName, files: list[str], is_wanted: bool) -> None:
        known = self._reports[name]
        with self._server.at_work("Checking", known.label or "the system"):
            task = EditorTask(CHECK, files=files, host=name, is_thorough=is_wanted)
            answer = await self._server.ask(task)
        report: Report = answer.found or Report(known.label, set(files))
        if answer.error:
            report.findings = [_obstacle(answer.error)]
        if not report.is_open:  # It is likely to have the files that it had.
            report = replace(report, read=report.read | (known.modules | known.read) & set(files))
        self._reports[name], self._stamps[name] = report, _stamps(report.sources - report.around)


def _stamps(files: set[str]) -> dict[str, int]:
    found = {}
    for file in files:
        with suppress(OSError):
            found[file] = os.stat(path_to_native(file)).st_ctime_ns
    return found


def _obstacle(error: str) -> Finding:
    return Finding(error, WARNING, is_obstacle=True)
