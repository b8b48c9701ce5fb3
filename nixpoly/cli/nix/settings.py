"""Settings as `nix` finds them: in `nix.conf`, the environment, flags and a flake's `nixConfig`.

`NIX_CONF_DIR`, `NIX_USER_CONF_FILES` and the XDG variables move the files, and one that cannot be
read is skipped. `pure-eval = false` in a file does not make a command impure.
"""

from __future__ import annotations

import os

from nixpoly.cli.config_text import read_settings, readable_text
from nixpoly.cli.configuration import TRUE, command_settings, inherited_settings, is_setting
from nixpoly.cli.options import UsageError
from nixpoly.runtime.settings import Settings
from nixpoly.system.platform.native import path_from_native
from nixpoly.system.platform.nix_folders import channel_folders, configuration_files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions


def configure(options: NixOptions) -> Settings:
    is_pure = options.command != "repl" and options.file is None
    inherited = [*_from_files(), *inherited_settings()]
    settings = command_settings(options, inherited, is_pure=is_pure)
    if "eval-cache" not in dict([*inherited, *options.settings]):
        settings = settings.changed(eval_cache=settings.pure_eval and options.expression is None)
    if not (settings.pure_eval or settings.restrict_eval):
        uses_xdg = dict([*inherited, *options.settings]).get("use-xdg-base-directories")
        channels = channel_folders(uses_xdg in TRUE)
        entries = [prefix + path_from_native(folder) for prefix, folder in channels]
        settings = settings.changed(search_path=[*settings.search_path, *entries])
    for name, _ in options.settings:
        if not is_setting(name):
            from nixpoly.cli.diagnostics import report_entry

            report_entry(f"warning: unknown setting '{name}'", options)
    if options.file is not None and settings.pure_eval:
        raise UsageError("'--file' is not compatible with '--pure-eval'")
    return settings


def _from_files() -> list[tuple[str, str]]:
    found = []
    for file in map(os.path.abspath, configuration_files()):
        if (text := readable_text(name := path_from_native(file))) is not None:
            found += read_settings(text, name, path_from_native(os.path.dirname(file)))
    return found
