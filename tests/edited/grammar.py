"""Reads `grammar.txt`, which explains its own notation."""

import re
from pathlib import Path
from typing import NamedTuple

VARIABLES = {"int": "b", "str": "s", "list": "xs", "set": "m", "function": "f", "module": "h"}
VALUES = {*VARIABLES, "bool", "own", "revealed", "caught", "failure"}
SEQUENCES = {"bindings": "binding", "members": "binding", "elements": "element"}
_HOLE = re.compile(r"%([^%]+)%")
_BOUND = re.compile(r"\^([\w.]+)")
_CLOSED = re.compile(r"\S*|(rec )?[\[{] % [\]}]")


class Hole(NamedTuple):
    kind: str
    names: frozenset[str]


class Form(NamedTuple):
    """`texts` are what stands before, between and after the holes."""

    texts: tuple[str, ...]
    holes: tuple[Hole, ...] = ()
    weight: float = 1
    is_small: bool = True
    needs: frozenset[str] = frozenset()
    binds: tuple[str, ...] = ()

    @property
    def kinds(self):
        return [hole.kind for hole in self.holes]


def _form(kind, line):
    weight, needs, text = line.split(" ", 2)
    if kind in VALUES and not _CLOSED.fullmatch(_HOLE.sub("%", text)):
        text = f"({text})"
    if kind.startswith("root"):
        text = text.replace("; ", ";\n")
    parts = _HOLE.split(text.replace("^", ""))
    return Form(
        texts=tuple(parts[::2]),
        holes=tuple(Hole(first, frozenset(rest)) for first, *rest in map(str.split, parts[1::2])),
        weight=float(weight.rstrip("*")),
        is_small=weight.endswith("*"),
        needs=frozenset(needs.split(",")) - {"-"},
        binds=tuple(_BOUND.findall(text)),
    )


def _read():
    lines = {}
    for line in Path(__file__).with_suffix(".txt").read_text().splitlines():
        if line.startswith("["):
            section = lines[line.strip("[]")] = []
        elif line and not line.startswith("#"):
            section.append(line)
    shared = lines.pop("any")
    for kind, variable in VARIABLES.items():
        lines[kind] += [re.sub(r"\bN\b", variable, re.sub(r"\bT\b", kind, each)) for each in shared]
    return {kind: [_form(kind, line) for line in section] for kind, section in lines.items()}


FORMS = _read()
THEMES = [
    *(
        "getEnv",
        "currentTime",
        "~/",
        "q = 0",
        "Modified",
        "rev",
        "narHash",
        "readDir",
        "readFile",
        "Exists",
    ),
    *("filter", "derivation", "toFile", "import", "scopedImport", "Pos", "tryEval", "assert"),
    *(
        "with ",
        "inherit",
        "rec ",
        "==",
        "go ",
        "genList",
        "make",
        "...",
        "pause",
        "warn",
        "final.f",
    ),
]
TOKENS = {kind for kind, forms in FORMS.items() if not any(form.holes for form in forms)}
