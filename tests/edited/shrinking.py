"""Makes a history smaller for as long as it shows the same kind of fault."""

import time
from dataclasses import replace

from edited.comparison import FaultError, play
from edited.grammar import FORMS, VALUES, Form
from edited.histories import History
from edited.projects import Source
from edited.steps import Setup, script
from edited.trees import new_node, walk

_SIMPLEST = {"int": "1", "str": '""', "bool": "true", "list": "[ ]", "set": "{ a = 1; }"}
_SIMPLEST |= {"function": "(a: a)", "module": "(m: 1)", "answer": "1", "revealed": "1"}


def report(history, seconds=20):
    """Return a script that reproduces a history's fault, after shrinking for at most so long."""
    deadline, before = time.monotonic() + seconds, None
    while history is not before:
        before = history
        for changes in (_step_changes, _file_changes, _tree_changes):
            for change in changes(history):
                if time.monotonic() < deadline:
                    history = _attempt(history, change(history)) or history
    explanation = "".join(f"# {line}\n" for line in str(history.fault).splitlines())
    return explanation + script(history.setup, history.steps())


def _attempt(history, smaller):
    if (smaller.setup, smaller.states) == (history.setup, history.states):
        return None
    try:
        play(smaller.setup, smaller.steps(), history.fault.kind == "repeated work")
    except FaultError as fault:
        return replace(smaller, fault=fault) if fault.kind == history.fault.kind else None
    except Exception:  # For example, Git has nothing to commit.
        return None
    return None


def _without_step(history, index):
    """The next step takes over the changes and what is done in Git."""
    states = list(history.states)
    if index < len(states) - 1:
        (_, dropped), (project, step) = states[index : index + 2]
        git, is_local = dropped.git + step.git, dropped.is_local and step.is_local
        states[index : index + 2] = [(project, replace(step, git=git, is_local=is_local))]
    return History(history.setup, states)


def _with_step(history, index, **changed):
    states = [
        (project, replace(step, **changed) if each == index else step)
        for each, (project, step) in enumerate(history.states)
    ]
    return History(history.setup, states)


def _step_changes(history):
    yield lambda old: History(Setup(old.setup.entry), old.states)
    for index in reversed(range(len(history.states) - 1)):
        yield lambda old, index=index: _without_step(old, index)
    for index, (_, step) in enumerate(history.states if len(history.states) < 8 else []):
        changes = [{"stop": None}, {"refreshes": True}, {"argument": 1}, {"git": step.git[:2]}]
        if len(step.questions) > 1:
            changes += [{"questions": (name,)} for name in step.questions]
        for changed in changes:
            yield lambda old, index=index, changed=changed: _with_step(old, index, **changed)


def _with_projects(history, change):
    return History(history.setup, [(change(project), step) for project, step in history.states])


def _file_changes(history):
    """Remove each file, or else keep it as it is at the end."""
    last = history.states[-1][0]
    for name in sorted({name for project, _ in history.states for name in project}):

        def remove(project, name=name):
            return {other: thing for other, thing in project.items() if other != name}

        def freeze(project, name=name):
            return project | {name: last[name]} if name in last and name in project else project

        for change in (remove, freeze):
            yield lambda old, change=change: _with_projects(old, change)


def _rewritten(node, identity, rewrite):
    if node.identity == identity:
        return rewrite(node)
    children = [_rewritten(child, identity, rewrite) for child in node.children]
    return node._replace(children=tuple(child for child in children if child is not None))


def _rewrites(node):
    if node.kind in ("binding", "element"):
        yield lambda _: None
    if node.kind in _SIMPLEST and node.form in FORMS[node.kind]:
        simplest = new_node(node.kind, Form((_SIMPLEST[node.kind],)))
        yield lambda _: simplest
    for index, child in enumerate(node.children):
        if node.kind in VALUES and child.kind in VALUES:
            yield lambda old, index=index: old.children[index] if old.form == node.form else old
    if node.comment:
        yield lambda old: old._replace(comment="")


def _tree_changes(history):
    """Rewrite one node in all the states that have it."""
    things = [thing for project, _ in history.states for thing in project.values()]
    trees = [thing.tree for thing in things if isinstance(thing, Source)]
    nodes = {node.identity: node for tree in trees for node, _, _ in walk(tree)}
    for identity, node in nodes.items():
        for rewrite in _rewrites(node):

            def change(project, identity=identity, rewrite=rewrite):
                return {
                    name: thing._replace(tree=_rewritten(thing.tree, identity, rewrite))
                    if isinstance(thing, Source)
                    else thing
                    for name, thing in project.items()
                }

            yield lambda old, change=change: _with_projects(old, change)
