"""Code actions, and the remedies for a system that cannot be checked. None runs unasked."""

from __future__ import annotations

from lsprotocol import types

from nixpoly.cli.lsp.buffers import Buffer
from nixpoly.cli.lsp.configuration import Configuration
from nixpoly.cli.lsp.diagnostics import Diagnostics
from nixpoly.cli.lsp.server import Server
from nixpoly.runtime.text import to_readable
from nixpoly.tools.editing.coordinates import from_buffer
from nixpoly.tools.editing.evaluation.messages import FETCH, EditorTask
from nixpoly.tools.editing.evaluation.remote import Remote
from nixpoly.tools.editing.findings import FETCH_INPUTS, Fix, Remedy, Report
from nixpoly.tools.editing.text.fixes import fixes

MEND = "nixpoly.mend"


class Actions:
    def __init__(
        self, server: Server, configuration: Configuration, diagnostics: Diagnostics
    ) -> None:
        self._server = server
        self._configuration = configuration
        self._diagnostics = diagnostics
        self._offered: list[Remedy] = []  # The command takes an index here, so it can do no other.

    def at(
        self, server: Server, buffer: Buffer, params: types.CodeActionParams
    ) -> list[types.CodeAction]:
        """Offer the fixes of the problems on some lines, and any remedy of the whole file."""
        kind = types.CodeActionKind.QuickFix
        if params.context.only and kind not in params.context.only:
            return []
        found: dict[object, types.CodeAction] = {}
        for problem in self._diagnostics.problems_in(buffer):
            span = buffer.range(problem.span)
            about = [self._diagnostics.diagnostic(problem, span)]
            if (
                span.start.line <= params.range.end.line
                and params.range.start.line <= span.end.line
            ):
                for fix in fixes(buffer.document, problem):
                    action = types.CodeAction(to_readable(fix.title), kind, about)
                    action.edit = _edit(buffer, fix)
                    found.setdefault((problem.span, fix.title), action)
            if (remedy := problem.remedy) is not None:
                self._offered += [remedy] * (remedy not in self._offered)
                action = types.CodeAction(to_readable(remedy.title), kind, about)
                action.command = types.Command(
                    action.title, MEND, arguments=[self._offered.index(remedy)]
                )
                found.setdefault(remedy, action)
        return list(found.values())

    def execute(self, *arguments: object) -> None:
        for index, remedy in enumerate(self._offered):
            if arguments == (index,):
                self._server.start(remedy, self._mend(remedy))

    def offer(self, reports: list[Report]) -> None:
        """Ask once about each remedy without which some host has no options at all."""
        for report in reports:
            for finding in () if report.is_open else report.findings or ():
                if finding.remedy is not None and self._server.is_news(repr(finding.remedy)):
                    message = f"nixpoly cannot evaluate the system: {finding.message}"
                    self._server.start(repr(finding.remedy), self._ask(message, finding.remedy))

    async def _ask(self, message: str, remedy: Remedy) -> None:
        if await self._server.is_chosen(message, remedy.title):
            self._server.start(remedy, self._mend(remedy))

    async def _mend(self, remedy: Remedy) -> None:
        server = self._server
        if remedy.kind != FETCH_INPUTS:
            self._configuration.grant(remedy)
            return
        remote = Remote(server.preferences.workspace)  # Downloads are to hold up no answer.
        try:
            with server.at_work("Fetching", "the locked inputs"):
                answer = await remote.ask(EditorTask(FETCH, remedy.subject))
        finally:
            remote.close()
        if answer.error:
            server.say(f"nixpoly could not fetch {answer.error}", types.MessageType.Error)
        server.renew_worker()


def _edit(buffer: Buffer, fix: Fix) -> types.WorkspaceEdit:
    edits = [types.TextEdit(buffer.range(each.span), from_buffer(each.text)) for each in fix.edits]
    return types.WorkspaceEdit({buffer.uri: edits})
