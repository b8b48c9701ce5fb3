"""Writes settings.md, beside this file, from the declarations in `nixpoly/runtime/settings.py`."""

from __future__ import annotations

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from nixpoly.runtime.declared_settings import HOSTS, Absent, Setting
from nixpoly.runtime.settings import DECLARED

PAGE = Path(__file__).with_name("settings.md")
INTRODUCTION = """\
# Settings

<!-- Written by `python docs/generate_settings.py`. Edit nixpoly/runtime/settings.py. -->

Each row is one setting, under its name in each way of calling nixpoly.

- **The command** takes `--option NAME VALUE`, or a line `NAME = VALUE` in `NIX_CONFIG`. Most
  settings have [a flag](command.md#settings) too. A list is words with spaces between them.
- **Python** takes keywords for `Evaluator`, `load` and `loads`. `search_path` and `access_tokens`
  take a list or a mapping.
- **Java** and GraalJS take text, with `Context.Builder.option`. A list is words with spaces between
  them, and `nix.SearchPath` is written as `NIX_PATH` is.
- **Node** takes an object for `createEvaluator`.

A dash means that the host lacks the setting, for [the reason below](#what-a-host-lacks).

| Command | Python | Java | Node | Default | Meaning |
| --- | --- | --- | --- | --- | --- |
"""


def default_of(setting: Setting) -> str:
    default = setting.default
    if isinstance(default, bool):
        return "yes" if default else "no"
    if isinstance(default, int):
        return f"{default:,}"
    if isinstance(default, tuple) and default:  # A key is named by what stands before its colon.
        return ", ".join(f"`{each.partition(':')[0]}`" for each in default)
    return "Nix's" if default else "none"


def name_of(setting: Setting) -> str:
    return next(f"`{name}`" for host in HOSTS if (name := setting.spelling(host)))


def render() -> str:
    rows = []
    absences: dict[str, tuple[list[str], list[str]]] = {}
    for setting in DECLARED.values():
        names = [f"`{name}`" if (name := setting.spelling(host)) else "-" for host in HOSTS]
        rows.append(f"| {' | '.join(names)} | {default_of(setting)} | {setting.meaning} |\n")
        for host, exception in setting.exceptions.items():
            if isinstance(exception, Absent):
                hosts, settings = absences.setdefault(exception.reason, ([], []))
                hosts.append(host.capitalize())
                settings.append(name_of(setting))
    rows += ["\n## What a host lacks\n\n| Host | Lacks | Why |\n| --- | --- | --- |\n"]
    for reason, columns in absences.items():
        cells = [", ".join(dict.fromkeys(column)) for column in columns]
        rows.append(f"| {' | '.join(cells)} | {reason} |\n")
    return INTRODUCTION + "".join(rows)


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
