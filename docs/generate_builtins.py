"""Writes builtins.md, beside this file, from the builtins' docstrings."""

import inspect
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from nixpoly.builtins.registry import TOPICS, all_builtins

PAGE = Path(__file__).with_name("builtins.md")
TITLES = {
    "control": "Evaluation and errors",
    "attrsets": "Sets",
    "regexes": "Regular expressions",
    "contexts": "String contexts",
    "conversions": "JSON, TOML and XML",
}
INTRODUCTION = """\
# Builtins

<!-- Written by `python docs/generate_builtins.py`. Edit the docstrings in nixpoly/builtins. -->

These are the attributes of `builtins`, which also holds `true`, `false`, `null` and itself. They
behave as in Nix 2.36. A name that is shown without `builtins.` is in scope everywhere, and each of
Nix's others is in scope as `__name`. In examples, the result follows `=>`. The REPL's `:doc` shows
the same entries.
"""


def entry(builtin):
    name = '"assert"' if builtin.name == "assert" else builtin.name
    parameters = [
        parameter.rstrip("_") for parameter in inspect.signature(builtin.function).parameters
    ]
    synopsis = " ".join([name if builtin.is_global else f"builtins.{name}", *parameters])
    paragraphs = [f"### {builtin.name}", f"`{synopsis}`", inspect.cleandoc(builtin.doc)]
    if builtin.extension:
        paragraphs.append("Nix lacks this builtin, and `--no-extensions` removes it.")
    if builtin.impure:
        paragraphs.append("It is absent under `--pure-eval`.")
    return "\n\n".join(paragraphs) + "\n"


def link(builtin):
    anchor = builtin.name.lower().replace("'", "")
    return f"[`{builtin.name}`](#{anchor})"


def render():
    topics = {topic: [] for topic in TOPICS}
    for _, builtin in sorted(all_builtins().items()):
        topics[builtin.function.__module__.rpartition(".")[2]].append(builtin)
    index = ["| Topic | Builtins |\n", "| --- | --- |\n"]
    sections = []
    for topic, builtins in topics.items():
        title = TITLES.get(topic, topic.capitalize())
        index.append(f"| {title} | {', '.join(map(link, builtins))} |\n")
        sections += [f"## {title}\n", *map(entry, builtins)]
    return "\n".join([INTRODUCTION, "".join(index), *sections])


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
