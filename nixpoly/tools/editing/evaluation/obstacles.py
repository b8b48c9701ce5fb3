"""Tells a fault of the user's code from what the sandbox withholds, and how to get that."""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.fetch.downloads import OfflineError
from nixpoly.fetch.urls import without_password
from nixpoly.files.policy import Policy
from nixpoly.flakes.lock_file import Lock, parse_lock_file, show_route
from nixpoly.interpreter import Interpreter
from nixpoly.modules.attempts import attempt, message_of
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import AccessError, NixError
from nixpoly.runtime.limits.sizes import MAX_DOCUMENT_BYTES
from nixpoly.runtime.values import canonical
from nixpoly.system.platform.native import shown_path
from nixpoly.tools.editing.evaluation.messages import SECONDS_TO_FETCH, Workspace
from nixpoly.tools.editing.findings import (
    ALLOW_DOWNLOADS,
    ALLOW_PATH,
    FETCH_INPUTS,
    WARNING,
    Finding,
    Remedy,
)


class _RefusedPathError(AccessError):
    path: str


class EditorPolicy(Policy):
    def path_refusal(self, path: str) -> AccessError:
        error = _RefusedPathError(
            f"access to '{shown_path(path)}' is forbidden, since it lies outside the workspace "
            "and the setting 'allowPaths'"
        )
        error.path = path
        return error


def obstacle_in(error: NixError | None, folder: str, workspace: Workspace) -> Finding | None:
    """Explain an error that `nixpoly --check` need not have. `folder` may hold a flake."""
    if not isinstance(error, AccessError | OfflineError):
        return None
    message, remedy = message_of(error), None
    locked = attempt(_locked_inputs, folder) if error._is_of_fetch else {}
    locked = {} if isinstance(locked, NixError) else locked
    refused = error.path if isinstance(error, _RefusedPathError) else None
    local = {canonical(each["path"]): n for n, each in locked.items() if each["type"] == "path"}
    if refused in local:
        message = f"the flake's input '{local[refused]}' lies outside the workspace, in {refused}"
    elif missing := _missing(locked):
        lines = [f"{name}: {without_password(str(_address(locked[name])))}" for name in missing]
        message = "\n".join(["the flake's locked inputs have not all been fetched.", *lines])
        remedy = Remedy(FETCH_INPUTS, folder, "Fetch the locked inputs")
    elif isinstance(error, OfflineError) and not workspace.settings.offline:
        message = f"it needs {error.url}, which is not in the cache, and 'allowDownloads' is off"
        remedy = Remedy(ALLOW_DOWNLOADS, "", "Allow downloads until the server stops")
    if refused is not None and remedy is None:
        remedy = Remedy(ALLOW_PATH, refused, f"Allow reading {refused} until the server stops")
    return Finding(message, WARNING, is_obstacle=True, remedy=remedy)


def _address(source: inputs.Input) -> object:
    url = inputs.to_url(source)
    url.query.pop("narHash", None)
    return url


def _locked_inputs(folder: str) -> dict[str, inputs.Input]:
    file = f"{folder}/flake.lock"
    text = current_resources().files.read_file(file, MAX_DOCUMENT_BYTES)
    found = {}
    pending = [((name,), edge) for name, edge in parse_lock_file(text, file).items()]
    for route, edge in pending:
        if isinstance(edge, Lock):
            found[show_route(route)] = edge.locked.source
            pending += [((*route, name), inner) for name, inner in edge.inputs.items()]  # type: ignore[misc]
    return found


def _missing(locked: dict[str, inputs.Input]) -> dict[str, NixError]:
    """Fetch those that are no folders, as far as the evaluator may, and return the failures."""
    fetcher = current_resources().fetcher
    outcomes = {
        name: attempt(lambda each: fetcher.tree(each, final=True), source)
        for name, source in locked.items()
        if source["type"] != "path" and inputs.pinned_hash(source) is not None
    }
    return {name: each for name, each in outcomes.items() if isinstance(each, NixError)}


def fetch_inputs(workspace: Workspace, folder: str) -> None:
    """Put what a lock file pins into the download cache. No Nix code runs meanwhile."""
    settings = workspace.settings.changed(trusted=True, time_limit=SECONDS_TO_FETCH)

    def fetch() -> None:
        failures = _missing(_locked_inputs(folder)).items()
        if lines := [f"the input '{name}': {message_of(error)}" for name, error in failures]:
            raise NixError("\n".join(lines))

    Interpreter(settings).run(fetch)
