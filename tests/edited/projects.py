"""A project is a dictionary like the changes of a step, in which Nix code is a `Source`."""

from pathlib import PurePosixPath
from typing import NamedTuple

from edited.grammar import THEMES
from edited.steps import BUFFER, CLOCK, OWN, TEXT, File, Link
from edited.trees import Node, generate, text_of

# Each file has a kind, the permission that a file needs to import it, and a size. A file may import
# only those below it.
SOURCES = {
    "project/library.nix": ("set", "library", 7),
    "outside/settings.nix": ("set", "outside", 3),
    "project/sub/default.nix": ("module", "module", 4),
    "project/sub/function.nix": ("function", "function", 3),
    "project/scoped.nix": ("int", "scoped", 3),
    "project/number.nix": ("int", "number", 3),
    "project/sub/number.nix": ("int", "number", 1),
    "outside/number.nix": ("int", "number", 1),
    "first/found.nix": ("int", "number", 1),
    "second/found.nix": ("int", "number", 1),
}
LINKS = {
    "project/link.nix": ["number.nix", "sub/number.nix", "../outside/number.nix"],
    "project/linked": ["sub", "../outside"],
    "project/data/link": ["a.txt", "b.txt", "more/c.txt"],
}
TEXTS = ["project/data/a.txt", "project/data/b.txt", "project/data/more/c.txt", "outside/note.txt"]
VARIABLES = {
    "$EDITED_ONE": ["one", "two", "", None],
    "$EDITED_TWO": [None, "one", OWN, OWN],
    "$HOME": ["ROOT/outside", "ROOT/first"],
    "$NIX_PATH": ["ROOT/first:ROOT/second", "ROOT/second:ROOT/first"],
    CLOCK: [1_700_000_000, 1_700_000_001, 1_700_000_002],
}
_ROOTS = {"file": "root", "function": "root_function"}


class Source(NamedTuple):
    """`damage` is a place, as a fraction of the text's length, and what is inserted there."""

    tree: Node
    scope: frozenset[str]
    damage: tuple[float, str] | None = None


def root_name(setup):
    return "project/default.nix" if setup.entry in _ROOTS else "flake.nix"


def new_source(rng, setup, name, themes=()):
    permissions = [permission for _, permission, _ in SOURCES.values()]
    scope = set() if setup.entry in _ROOTS else {"flake"}
    if name in SOURCES:
        kind, own, size = SOURCES[name]
        scope |= set(permissions[permissions.index(own) :]) - {own}
        scope |= {"a"} if own == "scoped" else set()
    elif name == TEXT:
        kind, size, scope = "answer", 4, set(permissions)
    else:
        kind, size = _ROOTS.get(setup.entry, "root_flake"), rng.choice([10, 16, 24])
        scope |= {*permissions, "once", "kept"}
        scope |= {"root_function": {"a", "s"}, "root_flake": {"self"}}.get(kind, set())
    scope |= {f"+{theme}" for theme in themes}
    return Source(generate(rng, kind, frozenset(scope), size), frozenset(scope))


def new_project(rng, setup):
    names, themes = [root_name(setup), TEXT, *SOURCES], rng.sample(THEMES, 3)
    project = {name: new_source(rng, setup, name, themes) for name in names}
    project |= {name: Link(targets[0]) for name, targets in LINKS.items()}
    project |= {name: File(PurePosixPath(name).stem) for name in TEXTS}
    project |= {name: values[0] for name, values in VARIABLES.items() if values[0]}
    project["project/data.json"] = File('{"a": 1}')
    project["project/still.nix"] = File('builtins.trace "kept: file" 1')
    return project


def changes_between(old, new):
    changes = {name: None for name in old if name not in new}
    for name, thing in new.items():
        if old.get(name) is not thing and (now := plain(name, thing)) != plain(name, old.get(name)):
            changes[name] = now
    return changes


def plain(name, thing):
    """Return a part of a project as a step has it."""
    if isinstance(thing, File) and thing == File(thing.text):
        return thing.text
    if not isinstance(thing, Source):
        return thing
    folder = PurePosixPath(name.removeprefix(BUFFER)).parent
    ways = {"project": "./", "project/sub": "../", ".": "./" if name == TEXT else "./project/"}
    text = text_of(thing.tree).replace("@/", ways.get(str(folder), "../project/"))
    if thing.damage:
        place = int(thing.damage[0] * len(text))
        text = text[:place] + thing.damage[1] + text[place:]
    return text
