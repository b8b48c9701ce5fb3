"""Comparisons that show the order of a set's members, and which values are the same slot."""

# Nix's own names, a builtin's, the generator's variables, and names that are read nowhere else.
MEMBERS = ("name", "value", "system", "key", "length", "x", "a", "b", "p", "m1", "m2", "zz", "k")
SHARED = (
    "y: y",
    "builtins.length",
    "builtins.add 1",
    "{ m1 = y: y; }",
    "{ m1 = «effect»; k = «effect»; }",
    "[ «effect» ]",
    "[ (y: y) ]",
    "1.0e308 * 10 - 1.0e308 * 10",
)
# Ways for the value of `@` to reach a member, some as the same slot and some as a new one.
ROUTES = (
    "[ @ ]",
    "builtins.seq @ [ @ ]",
    "(y: [ y ]) @",
    "(y: builtins.seq y [ y ]) @",
    "(y: builtins.seq y [ y ]) (id @)",
    "(y: builtins.seq y (_: [ y ])) @ 0",
    "(id (y: builtins.seq y [ y ])) @",
    "let h = y: builtins.seq y (i y); i = y: [ y ]; in h @",
    "let h = y: builtins.seq y (i y); i = y: [ y ]; in h (id @)",
    "let h = n: y: builtins.seq y (if n == 0 then [ y ] else h (n - 1) y); in h 2 @",
    "let y = @; in builtins.seq y [ y ]",
    "let y = id @; in builtins.seq y [ y ]",
    "let y = @; z = y; in builtins.seq z [ z ]",
    "let key = m2; m2 = @; in [ key ]",
    "let m2 = key; key = @; in [ m2 ]",
    'builtins.attrValues (removeAttrs rec { k = zz; zz = @; } [ "zz" ])',
    "({ key ? m2, m2 }: [ key ]) { m2 = @; }",
    "({ m2 ? key, key ? @ }: [ m2 ]) { }",
    "({ y }: builtins.seq y [ y ]) { y = @; }",
    "[ { y = @; }.y ]",
    "with { w = @; }; [ w ]",
    "let inherit ({ y = @; }) y; in builtins.seq y [ y ]",
    "builtins.attrValues { y = @; }",
    "map id [ @ ]",
    "builtins.filter (y: builtins.seq y true) [ @ ]",
    "builtins.sort (y: z: false) [ @ ]",
    "builtins.tail (builtins.sort (y: z: builtins.seq y false) [ @ @ ])",
    "builtins.concatMap (y: builtins.seq y [ y ]) [ @ ]",
    "builtins.foldl' (y: n: builtins.seq y [ y ]) @ [ 1 ]",
    "builtins.foldl' (y: n: if n == 1 then @ else [ y ]) 0 [ 1 2 ]",
    "builtins.foldl' (id (y: n: if n == 1 then @ else [ y ])) 0 [ 1 2 ]",
    'builtins.catAttrs "value" [ (builtins.tryEval @) ]',
    "(builtins.partition (y: true) [ @ ]).right",
    "if builtins.isAttrs @ then ({ ... }@y: [ y ]) @ else [ @ ]",
)


def members(g, scope, depth):
    names = g.rng.sample(MEMBERS, g.rng.randint(2, 4))
    others = g.rng.sample(names, len(names))
    if g.rng.random() < 0.3:
        others[0] = g.pick([name for name in MEMBERS if name not in names])
    a, b = [_set_of(g, each, scope) for each in (names, others)]
    return g.pick(
        (
            f"{a} == {b}",
            f"[ {a} ] != [ {b} ]",
            f"builtins.elem {a} [ {b} ]",
            f"builtins.deepSeq {a} true",
            f"builtins.deepSeq {{ m2 = {a}; m1 = [ {b} ]; }} true",
        )
    )


def _set_of(g, names, scope):
    pairs = [(name, g.effect(scope)) for name in names]
    computed = " ".join(f'{{ name = "{n}"; value = {v}; }}' for n, v in pairs)
    literal = " ".join(f"{n} = {v};" for n, v in pairs)
    dynamic = " ".join(f'${{"{n}" + ""}} = {v};' for n, v in pairs)
    forms = (f"{{ {literal} }}", f"(builtins.listToAttrs [ {computed} ])", f"{{ {dynamic} }}")
    return g.pick((*forms, forms[0], forms[0]))


def shared(g, scope, depth):
    value = g.fill(g.pick(SHARED), scope, depth)
    a, b = [g.pick((*ROUTES, *ROUTES[:2] * 8)).replace("@y", "%") for _ in range(2)]
    test = g.pick(("(A) == (B)", "(A) == (B)", "builtins.elem v (A)"))
    test = test.replace("(A)", f"({a})").replace("(B)", f"({b})")
    test = test.replace("@", "v").replace("%", "@y")
    return "let id = y: y; in " + g.pick(
        (
            f"let v = {value}; in {test}",
            f"let v = id ({value}); in builtins.seq v ({test})",
            f"(v: {test}) ({value})",
            f"({{ v }}: builtins.seq v ({test})) {{ v = {value}; }}",
            f"rec {{ v = {value}; result = {test}; }}.result",
        )
    )
