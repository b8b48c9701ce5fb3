"""Recursive functions. Each counts down, and any other part of it is any expression."""

from programs.generator import KINDS, NAMES, Use

# Each has the bindings for the lambda `@` with the name `%`, what it calls itself by, and what may
# be called from outside. Some of those only seem to be the function, and `¤` is another one.
NAMED = (
    ("% = @", "%", ("%",)),
    ("% = @", "%", ("%",)),
    ("% = @", "%", ("%",)),
    ("% = @; %b = n: % n", "%b", ("%",)),
)
PASSED = (("% = %s: @", "%s %s", ("% %", "% %", "% %", "% (_: ¤)")),)
APPLIED = (("% = %s: @", "%s", ("fix %", "fix %", "fix %", "% ¤", "% (% (fix %))")),)
_OVERRIDDEN = "(let s = % (s // { go = ¤; }); in s).go"
SELECTED = (
    ("% = %s: { go = @; }", "%s.go", ("(fix %).go", "(fix %).go", "(% (fix %)).go", _OVERRIDDEN)),
)

_WORDINGS = (NAMED, NAMED, NAMED, PASSED, APPLIED, SELECTED)

ARITHMETIC = ("x + y", "x / 2", "x / y", "if x == 0 then 1 else y", "x * y + y", "x", "y - x")

# All of these hold when the counter `#` is 0 or less, and may hold sooner.
_ENDS = (
    *["# < 1", "# < 1", "# < 2", "# <= 0", "!(# > 0)", "1 > #"],
    *["# < 1 || «bool»", "«bool» && false || # < 1", "builtins.seq «any» (# < 1)"],
    *[*["builtins.trace # (# < 1)"] * 3, "(x: x < 1) #", "builtins.all (x: x < 1) [ # ]"],
)


def recursion(wordings, shapes=("any", "any", "tail", "integers", "walk", "sum")):
    def feature(g, kind, scope, depth):
        name, shape = g.fresh("go"), g.pick(shapes)
        bindings, inside, starts = [_named(each, name) for each in g.pick(wordings)]
        kind = "int" if shape in ("integers", "sum") else kind
        counter = g.fresh("n")
        others = {each: g.pick((kind, "int", g.pick(KINDS))) for each in _some_names(g, shape)}
        if shape == "sum":
            others[g.fresh("acc")] = "int"
        parameters = {counter: "int", **others}
        order = g.rng.sample(list(parameters), len(parameters))
        has_pattern = wordings is NAMED and shape == "any" and g.chance(0.15)

        def arguments(count):
            holes = {each: f"«{parameters[each]}»" for each in order} | {counter: count}
            if has_pattern:
                return f"{{ {' '.join(f'{each} = {hole};' for each, hole in holes.items())} }}"
            return " ".join(holes.values())

        less = _unshadowed(f"({counter} - {g.pick('112')})", scope)
        call = f"{inside} {arguments(less)}"
        body = _body(g, shape, kind, counter, others, call, {**scope, **parameters}, min(depth, 2))
        head = f"{{ {', '.join(order)} }}" if has_pattern else ": ".join(order)
        impostor = f"({'_: ' * len(order)}{g.leaf(kind, {})})"
        start = f"{g.pick(starts).replace('¤', impostor)} {arguments(g.pick('02334'))}"
        rest = {**scope, name: Use(kind, start)}
        use = g.fill(start, rest, min(depth, 1) - 1)
        if g.chance(0.2):
            use = f"builtins.seq ({use}) {g.make(kind, rest, depth)}"
        return kind, f"let {bindings.replace('@', f'{head}: {body}')}; in {use}"

    return feature


def _named(part, name):
    return part.replace("%", name) if type(part) is str else [_named(each, name) for each in part]


def _some_names(g, shape):
    return g.rng.sample(NAMES, g.pick((0, 0, 1) if shape in ("integers", "sum") else (0, 1, 1, 2)))


def _unshadowed(text, scope):
    """Counting down must not depend on operators that a `let` has replaced."""
    if "shadowed" not in scope:
        return text
    a, _, b = text.strip("()").split()
    return f"(builtins.sub {a} {b})"


def _body(g, shape, kind, counter, others, call, scope, depth):
    inner = {**scope, g.fresh("again"): Use(kind, call)}
    last, step = f"«{kind}»", None
    if shape == "sum":
        last = total = list(others)[-1]
        term = g.pick((f"({total} + «int»)", f"(«int» + {total})", f"({total} * 2 - «int»)"))
        step = call.replace("«int»", term)
    elif shape == "tail":
        guarded = (f"builtins.seq «any» ({call})", f"if «bool» then {call} else {last}")
        step = g.pick((call, call, *guarded))
    elif shape == "integers":
        last = g.pick((counter, "1", counter + " * 2"))
        strict = g.pick(("«int»", "(if «int» == 0 then 1 else 2)", "(builtins.length «list»)"))
        step = g.pick((f"{call} + {call}", f"{strict} + {call}", f"{call} * {strict}"))
    elif shape == "walk":
        step = f"builtins.seq ({call}) «{kind}»"
    extra = g.unused_favourite(scope) if g.has_unused_favourite() and g.chance(0.6) else None
    last = g.fill(last, scope, g.pick((0, 0, depth)))
    step = g.fill(step or f"«{kind}»", inner if shape in ("any", "walk") else scope, depth)
    if shape == "any" and call.split()[0] not in step:
        step = f"builtins.seq ({g.fill(call, scope, 0)}) {step}"
    if extra is not None:
        step = f"if {extra} == 5 then {last} else {step}"
    end = "builtins.lessThan # 1" if "shadowed" in scope else g.pick(_ENDS[: g.pick((6, 99))])
    end = g.fill(end.replace("#", counter), scope, depth - 1)
    if g.chance(0.25):
        return f"if !({end}) then {step} else {last}"
    return f"if {end} then {last} else {step}"


def on_numbers(g, kind, scope, depth):
    """Make one of nothing but arithmetic and helpers, as the rules for integers like it best."""
    name, helper = g.fresh("go"), g.fresh("h")
    bindings, inside, starts = [_named(each, name) for each in g.pick(g.pick(_WORDINGS))]
    others = NAMES[: g.pick((0, 0, 1, 2))]

    def term(levels, recurs):
        if levels <= 0 or g.chance(0.15):
            return g.pick(("n", "n", "1", "2", *others, *others, g.leaf("int", {})))
        forms = ["(@ + @)", f"(@ {g.pick('+-*/')} @)", f"({helper} @ @)", f"({helper} @ @)"]
        forms += ["(if @ < @ then @ else @)", "(let v = @; in v * v + @)", *[call] * 4 * recurs]
        head, *rest = g.pick(forms).split("@")
        return head + "".join(term(levels - 1, recurs) + text for text in rest)

    call = f"({inside} {_unshadowed('(n - 1)', scope)}{' @' * len(others)})"
    step = term(g.pick((1, 2, 2)), True)
    last, end = term(1, False), g.pick(("builtins.lessThan n 1", "n == 0"))
    if others and g.chance(
        0.3
    ):  # An error in the condition comes before the accumulator is needed.
        step = call.replace("@", "(a + slow (n * 20))", 1).replace("@", term(1, True))
        last, end = "a", f"{end} || 6 / (n - 2) > 9"
    if g.chance(0.1):  # Its last step is outlined, and yet the function still counts as small.
        levels, last, end = g.rng.randint(39, 42), "0", "n == 0"
        step = "if true then " * levels + f"n + {call.replace('@', '1')}" + " else 0" * levels
    function = f"{': '.join(['n', *others])}: if {end} then {last} else {step}"
    impostor = f"({'_: ' * (1 + len(others))}7)"
    start = g.pick(starts).replace("¤", impostor) + g.fill(" 3" + " «int»" * len(others), scope, 0)
    helping = f"{helper} = x: y: {g.pick(ARITHMETIC)}"
    return "int", f"let {helping}; {bindings.replace('@', function)}; in {start}"


def long_loop(g, kind, scope, depth):
    """Make a loop with an accumulator. A few are longer than Nix allows by default."""
    if not g.chance(0.1):
        return recursion(NAMED, ("sum",))(g, kind, scope, depth)
    turn, fails = g.pick((7, 1500, 10_400)), g.chance(0.5)
    odd = g.pick((g.effect(scope), "(slow 60)" if fails else "1"))
    step = f"(if n == {turn} then {odd} else n)"
    step = g.pick((f"acc + {step}", f"{step} + acc", f"builtins.sub acc {step}"))
    last = f"throw {g.mark()}" if fails else g.pick(("acc", f"builtins.trace {g.mark()} acc"))
    loop = f"long = n: acc: if n == 0 then {last} else long (builtins.sub n 1) ({step})"
    return "int", f"let {loop}; in long 12000 {g.effect(scope)}"
