"""Settings as `nix` finds them: in `nix.conf`, the environment, flags and a flake's `nixConfig`."""

from __future__ import annotations

import os

from nixpoly.cli.config_text import read_settings
from nixpoly.cli.configuration import command_settings, inherited_settings, is_setting
from nixpoly.cli.options import UsageError
from nixpoly.cli.streams import write_message
from nixpoly.files.user_files import read_file
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import decode_source
from nixpoly.system.native import path_from_native
from nixpoly.system.nix_folders import configuration_files

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions


def configure(options: NixOptions) -> Settings:
    is_pure = options.command != "repl" and options.file is None
    settings = command_settings(options, [*_from_files(), *inherited_settings()], is_pure=is_pure)
    for name, _ in options.settings:
        if not is_setting(name):
            write_message(f"warning: unknown setting '{name}'\n")
    if options.file is not None and settings.pure_eval:
        raise UsageError("'--file' is not compatible with '--pure-eval'")
    return settings


def _from_files() -> list[tuple[str, str]]:
    found = []
    for file in map(os.path.abspath, configuration_files()):
        if os.access(file, os.R_OK) and not os.path.isdir(file):
            name = path_from_native(file)
            text = decode_source(read_file(name, MAX_SOURCE_BYTES))
            found += read_settings(text, name, path_from_native(os.path.dirname(file)))
    return found
