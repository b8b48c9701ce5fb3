"""A flake's `nixConfig`, which counts only as far as the user trusts it."""

from __future__ import annotations

import json
import os

from nixpoly.files import disk
from nixpoly.files.policy import absolute, disk_link, follow_links
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import AccessError, EvalError, NixTypeError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.checks import force_plain_string
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.text import to_host
from nixpoly.runtime.values import AttrSet, Path, force, without_context
from nixpoly.runtime.values.origins import attr_position
from nixpoly.system.platform.native import path_from_native
from nixpoly.system.platform.nix_folders import data_folder

_HARMLESS = (
    *("bash-prompt", "bash-prompt-prefix", "bash-prompt-suffix", "flake-registry"),
    *("commit-lock-file-summary", "commit-lockfile-summary"),
)


def trusted_settings(config: AttrSet) -> list[tuple[str, str]]:
    """Return the names and values that may be applied, and warn of the others."""
    settings = current_state().settings
    accepted = []
    for name in sorted(config.attrs):
        text = _text(config, name)
        if settings.accept_flake_config or name in _HARMLESS or _was_trusted(name, text):
            accepted.append((name, text))
        else:
            warn(
                f"ignoring untrusted flake configuration setting '{name}'.\n"
                "Pass '--accept-flake-config' to trust it"
            )
    # As in Nix, a flake cannot change the purity, because the sandbox is set up by now.
    return [(name, text) for name, text in accepted if name != "pure-eval"]


def _text(config: AttrSet, name: str) -> str:
    value = force(config.attrs[name])
    if isinstance(value, int):
        return str(value).lower()
    if type(value) is list:
        return " ".join([force_plain_string(item) for item in value])
    if isinstance(value, str | Path):
        return without_context(coerce_to_string(value))
    message = f"flake configuration setting '{name}' is {show_type(value)}"
    raise NixTypeError(message, attr_position(config, name))


def _was_trusted(name: str, text: str) -> bool:
    """Tell whether the user has told Nix to trust this value permanently."""
    file = absolute(path_from_native(os.path.join(data_folder(), "trusted-settings.json")))
    try:
        if disk.kind(real := follow_links(file, disk_link)) != disk.REGULAR:
            return False
        return json.loads(b"".join(disk.read(real)))[to_host(name)][to_host(text)] is True
    except (AccessError, EvalError, ValueError, LookupError, TypeError):
        return False
