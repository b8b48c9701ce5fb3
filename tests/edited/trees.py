"""Nix code as trees that never change, so that a project shares most of them with its next state.

A scope is the set of names that code may use. It only guides the generator. An edit may leave a
name unbound or make a definition circular, and the error is then compared like any other answer.
"""

from itertools import count
from typing import NamedTuple

from edited.grammar import FORMS, SEQUENCES, TOKENS, Form

_identities = count()


class Node(NamedTuple):
    """A sequence has no form. A node keeps its identity when something below it is edited."""

    kind: str
    form: Form | None
    children: tuple["Node", ...]
    identity: int
    comment: str = ""


def new_node(kind, form, children=()):
    return Node(kind, form, tuple(children), next(_identities))


def text_of(node):
    texts = [text_of(child) for child in node.children]
    if node.form is None:
        return (" " if node.kind == "elements" else "\n").join(texts)
    return node.comment + "".join(map(str.__add__, node.form.texts, [*texts, ""]))


def size_of(node):
    return (node.kind not in TOKENS) + sum(map(size_of, node.children))


def replaced(tree, route, node):
    """Return the tree with another node at the end of a route, which is a tuple of indexes."""
    if not route:
        return node
    children = list(tree.children)
    children[route[0]] = replaced(children[route[0]], route[1:], node)
    return tree._replace(children=tuple(children))


def walk(node, scope=frozenset(), route=()):
    """Yield each node with its scope and its route, parents first."""
    yield node, scope, route
    if node.form is None:
        scopes = _sequence_scopes([child.form for child in node.children], scope)
    else:
        scopes = [_hole_scope(hole, node.form, node.children, scope) for hole in node.form.holes]
    for index, (child, inner) in enumerate(zip(node.children, scopes, strict=True)):
        yield from walk(child, inner, (*route, index))


def _bound(forms):
    return {name.partition(".")[0] for form in forms for name in form.binds}


def _hole_scope(hole, form, siblings, scope):
    scope = scope - {"rec", "dynamic"} | hole.names
    if hole.kind in SEQUENCES:
        return scope | {"dynamic"} if hole.kind == "members" else scope
    for other, sibling in zip(form.holes, siblings, strict=False):
        if "rec" in other.names:
            scope |= _bound(child.form for child in sibling.children)
    return scope - {"once"} if hole.names else scope


def _sequence_scopes(forms, scope):
    """A recursive binding may use only those before it, so that a new one is not circular."""
    if "rec" not in scope:
        return [scope] * len(forms)
    outer = scope - _bound(forms)
    return [outer | _bound(forms[:index]) - _bound([form]) for index, form in enumerate(forms)]


def can_join(form, others):
    """Tell whether a binding defines nothing that the others define already."""
    taken = [name + "." for other in others for name in other.binds]
    return not any(
        old.startswith(new + ".") or (new + ".").startswith(old)
        for new in form.binds
        for old in taken
    )


def choose_form(rng, kind, scope, is_wanted=lambda form: True):
    forms = [form for form in FORMS[kind] if form.needs <= scope and is_wanted(form)]
    themes = [name[1:] for name in scope if name[0] == "+"]
    weights = [form.weight * (15 if _has_theme(form, themes) else 1) for form in forms]
    return rng.choices(forms, weights)[0] if forms else None


def _has_theme(form, themes):
    text = "".join(form.texts)
    return any(theme in text for theme in themes)


def _takes_room(form):
    return not (form.is_small and TOKENS.issuperset(form.kinds))


def generate(rng, kind, scope, size):
    """Return a tree of a kind, with about `size` nodes."""
    if kind in SEQUENCES:
        return _sequence(rng, kind, scope, size)
    if size <= 1:
        form = choose_form(rng, kind, scope, lambda form: form.is_small)
    else:
        form = choose_form(rng, kind, scope, _takes_room)
    return fill(rng, kind, form or choose_form(rng, kind, scope), scope, size)


def fill(rng, kind, form, scope, size):
    """Return a tree of a form. A form that is only one hole takes no room itself."""
    room = (size - any(form.texts)) / max(1, sum(each not in TOKENS for each in form.kinds))
    children = []
    for hole in form.holes:
        inner = _hole_scope(hole, form, children, scope)
        children.append(generate(rng, hole.kind, inner, room * rng.uniform(0.5, 1.5)))
    return new_node(kind, form, children)


def _sequence(rng, kind, scope, size):
    member, forms = SEQUENCES[kind], []
    if kind == "members":
        forms.append(choose_form(rng, member, scope, lambda form: "a" in form.binds))
    for _ in range(rng.randint(1, 2 if size < 4 else 3) - len(forms) if size > 0 else 0):
        forms.append(choose_form(rng, member, scope, lambda form: can_join(form, forms)))
    scopes = _sequence_scopes(forms, scope)
    children = [
        fill(rng, member, form, inner, size / len(forms))
        for form, inner in zip(forms, scopes, strict=True)
    ]
    return new_node(kind, None, children)
