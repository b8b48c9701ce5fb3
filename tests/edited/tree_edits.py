"""Edits of one node. Each returns the node that takes its place, or None if it does not apply."""

from edited.grammar import SEQUENCES, TOKENS, VALUES
from edited.trees import can_join, choose_form, fill, generate, replaced, size_of, walk

_COMMENTS = ["", " ", "\n", "\n\n", "# note\n", "/* note */ ", "/* other */ ", "\n  # more\n  "]
_LARGEST = 45  # A tree of this size grows no further.


def change_token(rng, node, scope):
    return generate(rng, node.kind, scope, 1) if node.kind in TOKENS else None


def rewrite(rng, node, scope):
    if node.kind in VALUES or node.kind == "answer":
        return generate(rng, node.kind, scope, rng.choice([1, 1, 3, 5]))
    return None


def change_form(rng, node, scope):
    """Keep the parts, under another operator, name or pattern."""
    if node.form is None or node.kind in TOKENS or node.kind.startswith("root"):
        return None
    form = choose_form(rng, node.kind, scope, lambda form: form.kinds == node.form.kinds)
    return form and node._replace(form=form)


def wrap(rng, node, scope):
    if node.kind not in VALUES:
        return None
    form = choose_form(rng, node.kind, scope, lambda form: node.kind in form.kinds)
    if form is None:
        return None
    index = rng.choice([index for index, kind in enumerate(form.kinds) if kind == node.kind])
    return replaced(fill(rng, node.kind, form, scope, 3), (index,), node)


def unwrap(rng, node, scope):
    inner = [child for child in node.children if child.kind == node.kind]
    return rng.choice(inner) if inner else None


def swap(rng, node, scope):
    if len(node.children) < 2:
        return None
    children = list(node.children)
    one, other = rng.sample(range(len(children)), 2)
    if children[one].kind != children[other].kind:
        return None
    children[one], children[other] = children[other], children[one]
    return node._replace(children=tuple(children))


def insert(rng, node, scope):
    if node.kind not in SEQUENCES:
        return None
    kind, children = SEQUENCES[node.kind], list(node.children)
    others = [child.form for child in children]
    form = choose_form(rng, kind, scope, lambda form: can_join(form, others))
    if form is None:
        return None
    inner = scope - {name.partition(".")[0] for name in form.binds}
    children.insert(rng.randint(0, len(children)), fill(rng, kind, form, inner, 2))
    return node._replace(children=tuple(children))


def remove(rng, node, scope):
    if node.kind not in SEQUENCES or not node.children:
        return None
    index = rng.randrange(len(node.children))
    return node._replace(children=node.children[:index] + node.children[index + 1 :])


def comment(rng, node, scope):
    if node.kind in VALUES or node.kind == "binding" or node.kind.startswith("root"):
        return node._replace(comment=rng.choice(_COMMENTS))
    return None


_WEIGHTS = {
    change_token: 8,
    rewrite: 5,
    change_form: 4,
    wrap: 2,
    unwrap: 1.5,
    swap: 2,
    insert: 3,
    remove: 1.5,
    comment: 4,
}


def edit_tree(rng, tree, scope):
    """Return another tree, the node that was edited, and the route to it."""
    places = list(walk(tree, scope))
    while True:
        (edit,) = rng.choices(list(_WEIGHTS), _WEIGHTS.values())
        if edit in (wrap, insert) and size_of(tree) >= _LARGEST:
            edit = unwrap
        rng.shuffle(places)
        for node, inner, route in places:
            if (new := edit(rng, node, inner)) and new != node:
                return replaced(tree, route, new), node, route
