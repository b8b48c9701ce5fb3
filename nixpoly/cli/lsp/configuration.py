"""Follows the editor's settings and folders.

Initialization options come from where the server's own command does, and are taken as they are. The
workspace's configuration is laid over them, but for what may be a stranger's wish (see `trust`).

If the editor names no workspace, a file's flake or else its folder is taken, but never the user's
home folder.
"""

from __future__ import annotations

import asyncio
import json
import os
from contextlib import suppress

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from nixpoly.cli.lsp.buffers import path_of
from nixpoly.cli.lsp.preferences import GUARDED, Preferences, own_section
from nixpoly.cli.lsp.server import Server
from nixpoly.cli.lsp.trust import source_in_workspace
from nixpoly.files.policy import is_within
from nixpoly.runtime.text import from_host
from nixpoly.system.platform.native import path_from_native, path_to_native
from nixpoly.tools.editing.findings import ALLOW_PATH, Remedy

_SECONDS_FOR_SETTINGS = 3  # An editor that takes longer to send them holds up nothing more.


class Configuration:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._initial: dict[str, object] = {}
        self._pushed: dict[str, object] = {}
        self._pulled: dict[str, object] | None = None
        self._accepted: list[tuple[str, object]] = []  # The user has vouched for these settings.
        self._granted: list[Remedy] = []
        self._named: list[str] = []  # The folders that the editor has named.
        self._implied: list[str] = []  # If it has named none, those of its files.
        self._applied: object = None

    def initialize(self, params: types.InitializeParams) -> None:
        self._initial = own_section(params.initialization_options) or {}
        self._named = _paths([each.uri for each in params.workspace_folders or ()])
        self._named = self._named or _paths([self._server.workspace.root_uri or ""])
        self._apply()
        if self._can_ask():
            self._wait_for_settings()
        else:
            self._server.is_configured.set()

    def _can_ask(self) -> bool:
        workspace = self._server.client_capabilities.workspace
        return workspace is not None and bool(workspace.configuration)

    def _wait_for_settings(self) -> None:
        self._server.is_configured.clear()
        asyncio.get_running_loop().call_later(_SECONDS_FOR_SETTINGS, self._server.is_configured.set)

    def begin(self, params: object) -> None:
        if self._can_ask():
            self._server.start("settings", self._ask())
        self._server.start("registering", self._register())

    async def _register(self) -> None:
        workspace = self._server.client_capabilities.workspace
        watchers = [{"globPattern": each} for each in ("**/*.nix", "**/flake.lock")]
        wanted = {
            types.WORKSPACE_DID_CHANGE_CONFIGURATION: (
                workspace and workspace.did_change_configuration,
                None,
            ),
            types.WORKSPACE_DID_CHANGE_WATCHED_FILES: (
                workspace and workspace.did_change_watched_files,
                {"watchers": watchers},
            ),
        }
        registrations = [
            types.Registration(method, method, options)
            for method, (capability, options) in wanted.items()
            if getattr(capability, "dynamic_registration", False)
        ]
        if registrations:
            with suppress(JsonRpcException):
                params = types.RegistrationParams(registrations)
                await self._server.client_register_capability_async(params)

    async def _ask(self) -> None:
        """Without a `scopeUri`, an editor leaves out what only one folder has set."""
        params = types.ConfigurationParams([types.ConfigurationItem(section="nixpoly")])
        with suppress(JsonRpcException):
            answers = await self._server.workspace_configuration_async(params)
            self._pulled = own_section(answers[0]) if answers else None
        self._apply()
        self._server.is_configured.set()

    def change_settings(self, params: types.DidChangeConfigurationParams) -> None:
        if (section := own_section(params.settings)) is not None:
            self._pushed = section
        if self._can_ask():
            self._wait_for_settings()
            self._server.start("settings", self._ask())
        else:
            self._apply()

    def change_folders(self, params: types.DidChangeWorkspaceFoldersParams) -> None:
        removed = _paths([each.uri for each in params.event.removed])
        added = _paths([each.uri for each in params.event.added])
        self._named = [*[each for each in self._named if each not in removed], *added]
        self._apply()

    def note_file(self, file: str) -> None:
        """Without a workspace, a file's own is its flake or its folder, but never the home."""
        is_known = is_within(file, set(self._implied)) or file in self._server.shown_outside
        if self._named or is_known:
            return
        home = path_from_native(os.path.realpath(os.path.expanduser("~")))
        above = []
        while (file := file.rpartition("/")[0]) and not is_within(home, {file}):
            above.append(file)
        flakes = [each for each in above if os.path.isfile(path_to_native(f"{each}/flake.nix"))]
        self._implied += (flakes or above)[:1]
        self._apply()

    def grant(self, remedy: Remedy) -> None:
        """Widen the sandbox as the user has chosen, until the server stops."""
        self._granted.append(remedy)
        self._apply()

    def _apply(self) -> None:
        server, folders = self._server, self._named or list(self._implied)
        given = dict(self._initial)
        for name, value in (self._pushed if self._pulled is None else self._pulled).items():
            if value is not None and self._may_take(name, value, folders):
                given[name] = value
        server.preferences = preferences = Preferences(given, server.settings, folders)
        for remedy in self._granted:
            if remedy.kind == ALLOW_PATH:
                preferences.workspace.allow_paths.append(remedy.subject)
            else:
                preferences.workspace.allow_downloads = True
        for complaint in filter(server.is_news, preferences.complaints):
            server.say(complaint)
        applied = {**given, "formatter": None}, folders, len(self._granted)
        if applied != self._applied:
            self._applied = applied
            server.renew_worker()

    def _may_take(self, name: str, value: object, folders: list[str]) -> bool:
        unchanged = self._initial.get(name, True if name == "evaluate" else None)
        if name not in GUARDED or not value or value == unchanged:
            return True
        if (name, value) in self._accepted:
            return True
        if (source := source_in_workspace(name, value, folders)) is None:
            return True
        message = from_host(
            f"nixpoly ignores the setting {name} = {json.dumps(value)}, "
            f"since it may rest on the workspace's own file {source}."
        )
        if self._server.is_news(message):
            self._server.start(message, self._offer(message, name, value))
        return False

    async def _offer(self, message: str, name: str, value: object) -> None:
        if await self._server.is_chosen(message, "Use it until the server stops"):
            self._accepted.append((name, value))
            self._apply()


def _paths(uris: list[str]) -> list[str]:
    return list(filter(None, map(path_of, uris)))
