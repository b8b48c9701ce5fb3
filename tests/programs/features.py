"""The forms that programs are made of. In a template, `«T»` is of the kind that was asked for."""

from programs import identity, recursions
from programs.generator import KINDS, NAMES, Use

_OF_KIND = {
    "int": (
        *(f"«int» {sign} «int»" for sign in "+++--**/"),
        *("- «int»", "«fn» «int»", "«set».p", "«set».q or «int»", "builtins.length «list»"),
    ),
    "bool": (
        *(f"«int» {sign} «int»" for sign in ("<", "<=", ">", ">=", "==", "!=")),
        *(f"«bool» {sign} «bool»" for sign in ("&&", "||", "->", "==")),
        *("«str» == «str»", "«list» == «list»", "«list» == [ ]", "«int» == «bool»", "! «bool»"),
        *("«str» < «str»", "«set» ? q", "«set» ? p.${«str»}"),
    ),
    "str": (
        *('"<${«str»}|${«str»}>"', '"${«str»}"', "«str» + «str»", "toString «int»"),
        "{ __toString = _: «str»; } + «str»",
    ),
    "list": (
        *("[ «int» «int» ]", "«list» ++ «list»", "map «fn» «list»", "builtins.attrValues «set»"),
        "builtins.concatLists (map (x: [ «int x» ] ++ «list») «list»)",
    ),
    "set": (
        *("{ p = «int»; q = «int»; }", "«set» // «set»", "{ inherit («set») p; r = «int»; }"),
        "{ r = «effect»; q = «effect»; p = «int»; }",
        '{ p = «int»; ${if «bool» then "r" else null} = «int»; }',
    ),
    "fn": ("x: «int x»", "a: «int a»", "builtins.mul «int»"),
}
_SHADOWS = (
    *("__sub = x: y: x + y", "__mul = x: y: y", "__div = x: y: 7", "__lessThan = x: y: x == y"),
    *("true = 1 > 2", "map = f: l: l"),
)
_IN_PLACE_OF = {
    "«set» // «set»": "(u: v: builtins.seq (builtins.attrNames v) (u // v)) «set» «set»",
    "1 2 ] «int»": "1 2 ] (builtins.bitAnd «int» 7)",
}
"""These are what a portable program has in the place of a part of a template."""


def _filled(g, template, kind, scope, depth):
    for part, portable in _IN_PLACE_OF.items() if g.portable else ():
        template = template.replace(part, portable)
    return g.fill(template.replace("«T", f"«{kind}"), scope, depth)


def forms(*templates, **by_kind):
    """Return a feature that picks a template: one for any kind, or one with a kind of its own."""
    choices = [(None, each) for each in templates]
    choices += [(kind, each) for kind, listed in by_kind.items() for each in listed]

    def feature(g, kind, scope, depth):
        made, template = g.pick(choices)
        return made or kind, _filled(g, template, kind, scope, depth)

    return feature


def of_its_kind(g, kind, scope, depth):
    return kind, _filled(g, g.pick(_OF_KIND[kind]), kind, scope, depth)


def let(g, kind, scope, depth):
    names = g.rng.sample(NAMES, g.pick((1, 1, 2, 4)))
    scope, bindings = {**scope, **dict.fromkeys(names)}, []
    for name in names:
        bound = g.pick(KINDS)
        bindings.append(f"{name} = {g.make(bound, scope, depth)};")
        scope[name] = bound
    g.rng.shuffle(bindings)
    body = g.make(kind, scope, depth)
    if g.chance(0.5):
        body = f"builtins.seq {g.pick(names)} {body}"
    if g.chance(0.15):
        return kind, f"rec {{ {' '.join(bindings)} result = {body}; }}.result"
    return kind, f"let {' '.join(bindings)} in {body}"


def helper(g, kind, scope, depth):
    """Define a function, which any expression in its scope may then call."""
    name = g.fresh("h")
    if g.chance(0.4):
        result, parameters, body = "int", {"x": "int", "y": "int"}, g.pick(recursions.ARITHMETIC)
    else:
        result = g.pick((kind, "int"))
        parameters = {each: g.pick(KINDS) for each in g.rng.sample(NAMES, g.pick((1, 2, 2, 3, 5)))}
        body = g.make(result, {**scope, **parameters}, depth)
    function = f"{': '.join(parameters)}: {body}"
    first, *others = [f"«{each}»" for each in parameters.values()]
    value, call = g.pick(
        (
            *[(function, f"{name} {first}")] * 4,
            (function, f"(let part = {name} {first}; in builtins.seq [ part ] part)"),
            (f"{{ h = {function}; }}", f"{name}.h {first}"),
            (f"{{ __functor = _: {function}; }}", f"{name} {first}"),
        )
    )
    use = Use(result, " ".join([call, *others]))
    inner = {**scope, name: use}
    if g.chance(0.5):
        return result, f"let {name} = {value}; in {g.fill(use.template, inner, depth)}"
    return kind, f"let {name} = {value}; in {g.make(kind, inner, depth + 1)}"


def pattern(g, kind, scope, depth):
    with_defaults = "{ p ? «int q r», q ? «int r», r ? «int» }: «T p q r»"
    template = g.pick((with_defaults, "{ p, ... }@all: «T p»"))
    function = _filled(g, template, kind, {**scope, "p": None, "q": None, "r": None}, depth)
    return kind, f"({function}) {g.make('set', scope, depth)}"


def shadow(g, kind, scope, depth):
    return kind, f"let {g.pick(_SHADOWS)}; in {g.make(kind, {**scope, 'shadowed': None}, depth)}"


def linked_sets(g, kind, scope, depth):
    """Make small sets that a recursion walks, and that other code then takes apart."""
    walk = g.pick(
        (
            "if s ? N then s.V + W s.N else s.V",
            "if s ? N then W s.N else «int»",
            "if s.N or null == null then s.V else W (s.N // { V = s.V; })",
            "if s ? N.N then W s.N else builtins.length (builtins.attrNames s)",
            'if s ? N then W (removeAttrs s.N [ "q" ]) + s.${"V" + ""} else ({ V, ... }: V) s',
            "if s ? N && s != s.N then with s; V + W s.N else 0",
        )
    )
    value = g.pick(("{ V = «int»; }", "{ V = «int»; N = { V = 1; q = 2; r = 3; p = 4; }; }"))
    use = g.pick((f"W {value}", f"{value}.V", f"{value}.V", f"let s = {value}; in s.V + W s"))
    template = f"let W = s: {walk}; in {use}"
    for letter in "WVN":
        template = template.replace(letter, g.fresh(letter.lower()))
    return "int", g.fill(template, scope, depth - 1)


def large_set(g, kind, scope, depth):
    filler = " ".join(f"k{number} = 0;" for number in range(200))
    template = f"{{ p = «int»; {filler} q = «int»; w = «T»; }}.w"
    return kind, _filled(g, template, kind, scope, depth)


def deep_nesting(g, kind, scope, depth):
    """Nest an expression so deeply that it moves to a function of its own."""
    if g.chance(0.7):
        return "bool", "!" * g.rng.randint(97, 104) + g.make("bool", scope, depth)
    levels, other = g.rng.randint(36, 42), g.leaf(kind, {})
    return kind, "if true then " * levels + g.make(kind, scope, depth) + f" else {other}" * levels


def comparison(test):
    def feature(g, kind, scope, depth):
        shown = 'if t.success then builtins.toJSON t.value else "failed"'
        tried = f"let t = builtins.tryEval ({test(g, scope, depth)}); in builtins.trace ({shown})"
        return kind, f"{tried} {g.make(kind, scope, depth)}"

    return feature


FEATURES = {
    "of its kind": of_its_kind,
    "let": let,
    "helper": helper,
    "pattern": pattern,
    "shadow": shadow,
    "linked sets": linked_sets,
    "large set": large_set,
    "deep nesting": deep_nesting,
    "order of members": comparison(identity.members),
    "slots": comparison(identity.shared),
    "control": forms(
        *["if «bool» then «T» else «T»"] * 3,
        "builtins.seq «any» «T»",
        "assert «bool» || «bool» || true; «T»",
        "let t = builtins.tryEval «T»; in if t.success then t.value else «T»",
        "with { w = «int»; }; with «set»; «T w»",
        "with builtins; with { w = «int»; }; head [ «T» w ]",
        "«set».${«str»}.${«str»} or «T»",
    ),
    "arithmetic": forms(
        "let x = «int -x»; in builtins.seq x (builtins.seq [ (x + 1) ] «T x»)",
        int=("«int» / 2 * 2 + «int»", "builtins.length «list» + 1", "builtins.bitAnd «int» 7 * 3"),
    ),
    "partial call": forms(
        list=("map (builtins.sub «int») «list»",),
        int=("(lib.seq 0 (builtins.add «int»)) «int»", "«fn» ((k: k 1) (builtins.mul «int»))"),
    ),
    "data": forms(
        "{ k.l = «T»; }.k.l",
        "builtins.seq [ [ 1 { k = 2; } ] ] «T»",
        "lib.seq [ «any» ] «T»",
        "lib.head [ «T» { k = [ 1 ]; } ]",
    ),
    "selection": forms(
        "let s = «set»; in builtins.seq (s.p + s.p) «T»",
        "let s = «set»; in builtins.seq [ s.q ] «T»",
        "let inherit («set -p») p; in «T p»",
        int=(
            "let s = «set»; in s.p * s.p + builtins.length [ s.p ]",
            "let s = «set»; in builtins.foldl' (t: x: s.p + «int x» - s.p * t) 0 «list»",
        ),
    ),
    "inherit": forms(
        "let inherit («set -p -q -r») p q r t; in builtins.seq [ p q r t ] «T p»",
        set=("{ inherit («set») p q r t; }",),
        int=("{ inherit («set») p q r t; }.p",),
    ),
    "builtin": forms(
        int=(
            "builtins.head («list» ++ [ «int» ])",
            "builtins.elemAt [ «int» «int» 1 2 ] «int»",
            "builtins.stringLength «str»",
            "builtins.bitAnd «int» «int»",
        ),
        bool=[f"builtins.{name} «any»" for name in ("isInt", "isNull", "isString", "isList")],
        list=("builtins.tail ([ «int» ] ++ «list»)", "builtins.sort (x: y: x < y) «list»"),
    ),
    "guessed builtin": forms(
        "let inherit (lib) head; in head [ «T» ]",
        "(lib // { seq = x: y: y; }).seq «int» (lib.elemAt [ «T» ] 0)",
        int=("lib.length «list»", "lib.add «int» «int»"),
        list=("lib.filter (x: «bool x») «list»",),
    ),
    "filter": forms(
        list=(
            *["builtins.filter (x: «bool x») «list»"] * 2,
            "let k = x: «bool x»; in builtins.filter k «list» ++ builtins.filter k «list»",
        )
    ),
    "search": forms(bool=[f"builtins.{name} (x: «bool x») «list»" for name in ("all", "any")]),
    "fold": forms(int=("builtins.foldl' (t: x: «int t x») «int» «list»",)),
    "map": forms(
        list=(
            *("map (x: x * 2) «list»", "builtins.genList (x: x + 1) 3", "map (x: «int x») «list»"),
            *("map (x: x * «int x») «list»", "builtins.genList (x: «int x») 2"),
            "let k = x: «int x»; in map k (map k «list»)",
        )
    ),
    "recursion": recursions.recursion(recursions.NAMED),
    "recursion on integers": recursions.recursion(recursions.NAMED, ("integers",)),
    "recursion on numbers": recursions.on_numbers,
    "accumulator": recursions.long_loop,
    "passed to itself": recursions.recursion(recursions.PASSED),
    "applied to itself": recursions.recursion(recursions.APPLIED),
    "selects itself": recursions.recursion(recursions.SELECTED),
}
