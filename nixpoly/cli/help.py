"""The text of `--help`, made from the table of options."""

from __future__ import annotations

from nixpoly.cli.options import SECTIONS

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
    lines = [_HEAD]
    for title, rows in SECTIONS.items():
        lines.append(f"{title}:")
        for flags, parameters, _, description in rows:
            usage = f"  {', '.join(flags.split())} {parameters}".rstrip()
            if len(usage) + 2 > _COLUMN:
                lines.append(usage)
                usage = ""
            lines.append(usage.ljust(_COLUMN) + description)
        lines.append("")
    return "\n".join([*lines, _FOOT])
