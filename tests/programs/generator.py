"""Fills the holes of templates with expressions of the kinds that they ask for.

A *scope* maps each name to its kind, to a `Use`, or to None while it may not be used. A *feature*
is a function that takes the generator, a kind, a scope and a depth. It returns the kind that it
made, which may be another, and the text.
"""

from typing import NamedTuple

KINDS = ("int", "int", "int", "bool", "str", "list", "set", "fn")
NAMES = ("a", "b", "c", "d", "e", "f", "g")
BIG = ("9223372036854775807", "4611686018427387904", "(-9223372036854775807 - 1)", "3037000500")

_LEAVES = {
    "int": ("0", "1", "2", "3", "7"),
    "bool": ("true", "false"),
    "str": ('""', '"x"', '"yz"'),
    "list": ("[ ]", "[ 1 ]", "[ 3 1 2 ]", "[ 0 5 ]"),
    "set": ("{ p = 1; }", "{ p = 2; q = 3; }", "{ p = 0; q = 4; r = 5; }"),
    "fn": ("(x: x)", "(x: 1)", "(builtins.add 2)"),
}
_AS_INTEGER = {
    "int": "@",
    "bool": "(if @ then 1 else 0)",
    "str": "(builtins.stringLength @)",
    "list": "(builtins.length @)",
    "set": "@.p",
    "fn": "(@ 1)",
}


class Use(NamedTuple):
    """A way to use a function in scope: the kind of its result, and a template for a call."""

    kind: str
    template: str


class Generator:
    def __init__(self, rng, features, favourites, portable):
        self.rng = rng
        self.pick = rng.choice
        self.portable = portable
        self._features = features
        self._favourites = favourites
        self._unused = rng.sample(favourites, len(favourites))
        self._numbers = 0
        self._errors, self._mistakes, self._slow = [self.pick((0, 0, 0.03)) for _ in range(3)]
        self._traces, self._extremes = [self.pick((0, 0.03, 0.15)) for _ in range(2)]
        # Few features give deep combinations of them, and many give broad ones.
        self._others = rng.sample(list(features), self.pick((0, 2, 5, len(features))))

    def chance(self, probability):
        return self.rng.random() < probability

    def fresh(self, stem):
        """Return a name that nothing shadows."""
        self._numbers += 1
        return f"{stem}{self._numbers}"

    def mark(self):
        return f'"{self.fresh("m")}"'

    def whole(self, kind, depth):
        if self.chance(0.3):
            return " + ".join([self.unused_favourite({}) for _ in self._favourites[:2]])
        return self._by_feature(self._unused.pop(), kind, {}, depth)

    def unused_favourite(self, scope):
        """Return a small integer that uses a favourite feature, if possible one that is missing."""
        name = self._unused.pop() if self._unused else self.pick(self._favourites)
        waiting, self._unused = self._unused, []
        text = self._by_feature(name, "int", scope, self.pick((0, 1)))
        self._unused = waiting
        return text

    def has_unused_favourite(self):
        return bool(self._unused)

    def make(self, kind, scope, depth):
        if kind == "effect":
            return self.effect(scope)
        if self.chance(self._errors):
            return f"({self.pick(('throw', 'throw', 'throw', 'abort'))} {self.mark()})"
        if self.chance(self._traces):
            return f"(builtins.trace {self.mark()} {self.make(kind, scope, depth)})"
        if kind == "any" or self.chance(self._mistakes):
            kind = self.pick(KINDS)
        if depth >= 0 and self._unused and self.chance(0.5):
            return self._by_feature(self._unused.pop(), kind, scope, max(depth, 1))
        uses = [use for use in scope.values() if isinstance(use, Use)]
        if uses and depth >= 0 and self.chance(0.35):
            use = self.pick([use for use in uses if use.kind == kind] or uses)
            call = f"({self.fill(use.template, scope, depth - 1)})"
            return self._converted(use.kind, call, kind, scope, depth - 1)
        if depth <= 0 or self.chance(0.15):
            return self.leaf(kind, scope)
        choices = self.pick((self._favourites, self._others, ())) or ["of its kind"]
        return self._by_feature(self.pick(choices), kind, scope, depth)

    def _by_feature(self, name, kind, scope, depth):
        made, text = self._features[name](self, kind, scope, depth - 1)
        return self._converted(made, f"({text})", kind, scope, depth - 1)

    def _converted(self, made, text, kind, scope, depth):
        """Return an expression of a kind that starts by evaluating one of another."""
        if made == kind:
            return text
        number = _AS_INTEGER[made].replace("@", text)
        if kind == "int":
            return number
        forms = (f"builtins.seq @ «{kind}»", f"if @ == «int» then «{kind}» else «{kind}»")
        before, after = self.pick(forms).split("@")
        return f"({before}{number}{self.fill(after, scope, depth - 1)})"

    def leaf(self, kind, scope):
        if kind == "int" and self.chance(self._slow):
            return "(slow 60)"
        if kind == "int" and self.chance(self._extremes):
            return self.pick((*BIG, "1.5", "(-3)", "0"))
        names = [name for name, bound in scope.items() if bound == kind]
        return self.pick(names if names and self.chance(0.75) else _LEAVES[kind])

    def effect(self, scope):
        """Return a member that shows whether it is evaluated, and when."""
        number = self.pick(("1", "1", "1", "2", self.leaf("int", scope)))
        traced = f"(builtins.trace {self.mark()} {number})"
        return self.pick((number, number, traced, traced, traced, f"(throw {self.mark()})"))

    def fill(self, template, scope, depth):
        """Replace each «kind» by an expression. «kind x -y» also sees the integer x, and no y."""
        head, *rest = template.split("«")
        for part in rest:
            hole, text = part.split("»", 1)
            kind, *names = hole.split()
            shown = {name.lstrip("-"): None if name[0] == "-" else "int" for name in names}
            made = self.make(kind, {**scope, **shown}, depth)
            head += (f"({made})" if text[:1] == "." else made) + text  # `3.q` would be a float.
        return head
