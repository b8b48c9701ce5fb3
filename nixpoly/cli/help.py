"""The text of `--help`, made from the table of options."""

from __future__ import annotations

from nixpoly.cli.options import SECTIONS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.cli.options import Row

_HEAD = """\
Usage: nixpoly [OPTION...] [FILE...]
       nixpoly [OPTION...] -E EXPRESSION...

Evaluate Nix and print the result. With no FILE, or with -, read standard input.
A FILE may also be a folder with a default.nix, a <search/path> or a tarball's URL.

Examples:
  nixpoly -E '1 + 1'
  nixpoly config.nix -A services.web --argstr stage test --json
  nixpoly --instantiate '<nixpkgs>' -A hello
  nixpoly --each --jobs 4 release.nix
"""

_FOOT = """\
Flags that need a store or a builder, such as --store and --timeout, are ignored.

Environment:
  NIX_PATH           the search path, after the -I entries
  NIX_CONFIG         Nix settings, as lines of 'name = value'
  NIXPOLY_CACHE_DIR  where compiled code and downloads are kept
  NO_COLOR           write no colours to the terminal

The exit status is 0 on success and 1 after an error.
"""

_COLUMN = 30


def help_text() -> str:
    return "\n".join([_HEAD, *[flag_list(*section) for section in SECTIONS.items()], _FOOT])


def flag_list(title: str, rows: Sequence[Row]) -> str:
    usages = [(f"{', '.join(row[0].split())} {row[1]}", row[3]) for row in rows]
    return two_columns(title, usages)


def two_columns(title: str, rows: Sequence[tuple[str, str]]) -> str:
    lines = [f"{title}:"]
    for term, description in rows:
        usage = f"  {term}".rstrip()
        if len(usage) + 2 > _COLUMN:
            lines.append(usage)
            usage = ""
        lines.append(usage.ljust(_COLUMN) + description)
    return "\n".join(lines) + "\n"
