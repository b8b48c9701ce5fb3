"""The text of `--help`, made from the table of subcommands."""

from __future__ import annotations

from nixpoly.cli.help import flag_list, two_columns
from nixpoly.cli.nix.commands import COMMANDS
from nixpoly.cli.nix.flags import COMMON

_ABOUT = "The nix command, for all that builds nothing. A symbolic link named nix serves scripts.\n"
_FOOT = """\
An INSTALLABLE is FLAKE#ATTRIBUTE, or with --file or --expr an attribute path.
Settings come from nix.conf, NIX_CONFIG, and flags with their names.
"""


def help_text(name: str) -> str:
    if name in COMMANDS:
        command = COMMANDS[name]
        usage = " ".join([name, "[OPTION...]", *command.operands])
        parts = [f"{command.summary[:1].upper()}{command.summary[1:]}.\n"] * bool(command.summary)
        parts += [flag_list("Options", command.rows)] * bool(command.rows)
    else:
        usage = f"{name} COMMAND [OPTION...]".lstrip()
        listed = [(key, each.summary) for key, each in COMMANDS.items() if key.startswith(name)]
        parts = [_ABOUT, two_columns("Commands", [row for row in listed if row[1]])]
    return "\n".join([f"Usage: nixpoly-nix {usage}\n", *parts, flag_list("Common", COMMON), _FOOT])
