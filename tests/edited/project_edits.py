"""Edits of a project. Each changes the dictionary, and returns True if the edit is local.

A local edit is inside the entry's folder, and leaves the root's own bindings and members in place.
`used` holds the parts of the project, and the kinds of fact, that the last evaluation has read.
"""

from dataclasses import replace

from edited.projects import (
    LINKS,
    SOURCES,
    TEXTS,
    VARIABLES,
    Source,
    changes_between,
    new_source,
    root_name,
)
from edited.steps import BUFFER, CLOCK, TEXT, File, Folder, Link
from edited.tree_edits import edit_tree
from nixpoly.runtime.evaluation import observations

_DAMAGE = [" ) ", " { ", ' " ', " ; ", " in ", " unbound ", " /* "]
_OPTIONAL = [
    "project/data/new.txt",
    "project/data/more/new.txt",
    "project/data/extra",
    "project/data/extra/d.txt",
    "outside/new.txt",
]
_FUTURE = 4_000_000_000  # A tree's time is that of its newest file.


def _put(project, name, thing):
    """Remove whatever is in the way, such as a file where a folder must be."""
    for other in list(project):
        if other.startswith(name + "/") or name.startswith(other + "/"):
            del project[other]
    project[name] = thing


def _choose_source(rng, setup, project, used):
    names = [name for name, thing in project.items() if isinstance(thing, Source)]
    weights = {root_name(setup): 25, TEXT: 2}
    chances = [weights.get(name.removeprefix(BUFFER), 8 if name in used else 0.5) for name in names]
    return rng.choices(names, chances)[0]


def _choose(rng, names, used):
    """Prefer what the evaluation has read."""
    return rng.choices(names, [6 if name in used else 1 for name in names])[0]


def _is_inside(name):
    return name.startswith("project/") or name in (TEXT, "flake.nix")


def edit_code(rng, setup, project, used):
    name = _choose_source(rng, setup, project, used)
    name = BUFFER + name if BUFFER + name in project else name
    source = project[name]
    tree, node, route = edit_tree(rng, source.tree, source.scope)
    project[name] = source._replace(tree=tree)
    # The root's first child holds its bindings, and the others are the values of its members.
    is_in_member = route[:1] not in [(), (0,)]
    is_in_value = (
        name.removeprefix(BUFFER) != root_name(setup) or is_in_member or node.kind == "digit"
    )
    is_cut = not name.endswith("scoped.nix")  # What `scopedImport` reads is not cut into places.
    return is_in_value and is_cut and not source.damage and _is_inside(name)


def damage_code(rng, setup, project, used):
    name = _choose_source(rng, setup, project, used)
    project[name] = project[name]._replace(damage=(rng.random(), rng.choice(_DAMAGE)))


def repair_code(rng, setup, project, used):
    for name, thing in project.items():
        if isinstance(thing, Source) and thing.damage:
            project[name] = thing._replace(damage=None)


def replace_code(rng, setup, project, used):
    name = _choose(rng, list(SOURCES), used)
    _put(project, name, new_source(rng, setup, name))


def edit_text(rng, setup, project, used):
    name = _choose(rng, [*TEXTS, "project/data.json"], used)
    number, old = rng.randrange(4), project.get(name)
    text = f'{{"a": {number}}}' if name.endswith(".json") else "ab1\n"[number:]
    _put(project, name, replace(old, text=text) if isinstance(old, File) else File(text))
    return isinstance(old, File) and _is_inside(name)


def add_or_remove(rng, setup, project, used):
    name = _choose(rng, _OPTIONAL, used)
    if project.pop(name, None) is None:
        _put(project, name, rng.choice([File("new"), File(""), Folder(), Link("a.txt")]))


def remove(rng, setup, project, used):
    name = _choose(
        rng, [*SOURCES, *TEXTS, *LINKS, "first", "project/data/more", "project/sub"], used
    )
    _put(project, name, None)
    del project[name]


def rename(rng, setup, project, used):
    """Exchange two names, of which one may be free."""
    pairs = [
        ("project/data/a.txt", "project/data/b.txt"),
        ("project/data/b.txt", "project/data/new.txt"),
        ("project/data/b.txt", "project/data/link"),
        ("project/data/more", "project/data/extra"),
        ("project/number.nix", "project/sub/number.nix"),
        ("first", "second"),
    ]
    one, other = rng.choice(pairs)
    moved = {
        new + name[len(old) :]: project.pop(name)
        for old, new in [(one, other), (other, one)]
        for name in list(project)
        if (name + "/").startswith(old + "/")
    }
    project.update(moved)


def change_link(rng, setup, project, used):
    name = _choose(rng, list(LINKS), used)
    if name.endswith(".nix") and rng.random() < 0.2:
        project[name] = new_source(rng, setup, "project/number.nix")
    else:
        _put(project, name, Link(rng.choice(LINKS[name])))


def change_mode(rng, setup, project, used):
    name = _choose(rng, TEXTS, used)
    if isinstance(file := project.get(name), File):
        project[name] = replace(file, is_executable=not file.is_executable)


def touch(rng, setup, project, used):
    name = _choose(rng, [*TEXTS, "project/still.nix"], used)
    if isinstance(file := project.get(name), File):
        project[name] = replace(file, modified=_FUTURE + rng.randrange(1000))
    return _is_inside(name)


def set_variable(rng, setup, project, used):
    name = _choose(rng, list(VARIABLES), used)
    project[name] = rng.choice(VARIABLES[name])
    if project[name] is None:
        del project[name]


def use_buffer(rng, setup, project, used):
    """Open a file in the editor, or else save or discard its buffer."""
    name = _choose(rng, [root_name(setup), *SOURCES, TEXTS[0]], used)
    if buffer := project.pop(BUFFER + name, None):
        if rng.random() < 0.5:
            _put(project, name, buffer)
    elif isinstance(source := project.get(name), Source):
        project[BUFFER + name] = source._replace(tree=edit_tree(rng, source.tree, source.scope)[0])
    else:
        project[BUFFER + name] = (
            new_source(rng, setup, name) if name in SOURCES else File("unsaved")
        )


_WEIGHTS = {
    edit_code: 62,
    damage_code: 1.5,
    repair_code: 4,
    replace_code: 2,
    edit_text: 7,
    add_or_remove: 4,
    remove: 1,
    rename: 2,
    change_link: 2,
    change_mode: 2,
    touch: 1.5,
    set_variable: 2,
    use_buffer: 10,
}
# An edit is commoner while the evaluation has asked for a fact of the kind that it changes.
_FACTS = {
    set_variable: {"$EDITED_ONE", "$EDITED_TWO", "$HOME", CLOCK},
    touch: {observations.MODIFIED},
    change_mode: {observations.MODE},
    change_link: {observations.TARGET},
    add_or_remove: {observations.ENTRIES},
}


def edit_project(rng, setup, project, used):
    """Return the project after one edit that changes something, and whether the edit is local."""
    edits = [edit for edit in _WEIGHTS if setup.has_hook or edit is not use_buffer]
    weights = [
        _WEIGHTS[edit] + (0 if used.isdisjoint(_FACTS.get(edit, ())) else 7) for edit in edits
    ]
    while True:
        (edit,) = rng.choices(edits, weights)
        edited = dict(project)
        is_local = edit(rng, setup, edited, used)
        if changes_between(project, edited):
            return edited, bool(is_local)
