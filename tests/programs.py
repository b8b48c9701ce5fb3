"""Generates well-scoped Nix programs that end, to compare two evaluators on.

Programs are mostly well typed, so that they run for a while, but hold unused `throw`s, traces,
overflow, ill-typed operands and shadowed operators. Recursion always counts down. They also
compare sets whose members fail, and values that came by different routes.
"""

import random

TYPES = ("int", "int", "int", "bool", "str", "list", "set", "fn")
NAMES = ("a", "b", "c", "d", "e", "f", "g")
KEYS = ("p", "q", "r")
BIG = ("9223372036854775807", "4611686018427387904", "(-9223372036854775807 - 1)", "3037000500")
SHADOWS = (
    "__sub = x: y: x + y",
    "__mul = x: y: y",
    "__div = x: y: 7",
    "__lessThan = x: y: x == y",
    "true = 1 > 2",
    "map = f: l: l",
)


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


def program(seed, portable=False):
    """A `portable` one avoids what Nix 2.26 does otherwise: which operand of `//` goes first, and
    an index of more than 32 bits."""
    generator = Generator(random.Random(seed), portable)
    return generator.make(generator.pick(TYPES[:-1]), {}, generator.pick((3, 4, 4, 5)))


class Generator:
    """`env` maps each name in scope to its type, or to None while it may not be used."""

    def __init__(self, rng, portable):
        self.portable = portable
        self.rng = rng
        self.pick = rng.choice
        self.marks = 0

    def mark(self):
        self.marks += 1
        return f'"m{self.marks}"'

    def make(self, kind, env, depth):
        if kind == "effect":
            return self.effect(env)
        roll = self.rng.random()
        if roll < 0.012:
            return f"({self.pick(('throw', 'throw', 'throw', 'abort'))} {self.mark()})"
        if roll < 0.018:
            kind = self.pick(TYPES)
        if depth <= 0 or roll > 0.93:
            return self.leaf(kind, env)
        rules = (self.let, self.let, self.branch, self.apply, self.pattern, self.loop, self.other)
        rule = self.pick(rules) if roll < 0.45 else getattr(self, f"make_{kind}")
        if roll > 0.85:
            rule = self.guarded_by_test
        return f"({rule(kind, env, depth - 1)})"

    def leaf(self, kind, env):
        names = [name for name, bound in env.items() if bound == kind]
        if names and self.rng.random() < 0.8:
            return self.pick(names)
        if kind == "int" and self.rng.random() < 0.08:
            return self.pick((*BIG, "1.5", "(-3)"))
        return self.pick(
            {
                "int": ("0", "1", "2", "3", "7"),
                "bool": ("true", "false"),
                "str": ('""', '"x"', '"yz"'),
                "list": ("[ ]", "[ 1 ]", "[ 3 1 2 ]", "[ 0 5 ]"),
                "set": ("{ p = 1; }", "{ p = 2; q = 3; }", "{ p = 0; q = 4; r = 5; }"),
                "fn": ("(x: x)", "(x: 1)", "(builtins.add 2)"),
            }[kind]
        )

    def fill(self, template, env, depth):
        """Replace each «type» by an expression. «type x y» also sees the integers x and y."""
        head, *rest = template.split("«")
        for part in rest:
            hole, text = part.split("»", 1)
            kind, *names = hole.split()
            head += self.make(kind, {**env, **dict.fromkeys(names, "int")}, depth) + text
        return head

    def one_of(self, env, depth, *templates):
        return self.fill(self.pick(templates), env, depth)

    def let(self, kind, env, depth):
        names = self.rng.sample(NAMES, self.rng.randint(1, 4))
        env = {**env, **dict.fromkeys(names)}
        bindings = []
        for name in names:
            bound = self.pick(TYPES)
            bindings.append(f"{name} = {self.make(bound, env, depth)};")
            env[name] = bound
        self.rng.shuffle(bindings)
        body = self.make(kind, env, depth)
        if self.rng.random() < 0.2:
            return f"rec {{ {' '.join(bindings)} result = {body}; }}.result"
        return f"let {' '.join(bindings)} in {body}"

    def branch(self, kind, env, depth):
        return self.fill(f"if «bool» then «{kind}» else «{kind}»", env, depth)

    def apply(self, kind, env, depth):
        names = self.rng.sample(NAMES, self.rng.randint(1, 5))
        kinds = [self.pick(TYPES) for _ in names]
        body = self.make(kind, {**env, **dict(zip(names, kinds, strict=True))}, depth)
        function = f"({': '.join(names)}: {body})"
        arguments = [self.make(each, env, depth - 1) for each in kinds]
        given = " ".join(arguments)
        return self.pick(
            (
                f"{function} {given}",
                f"let h = {function}; in h {given}",
                f"{{ h = {function}; }}.h {given}",
                f"let h = {function} {arguments[0]}; in h {' '.join(arguments[1:])}",
                f"{{ __functor = _: {function}; }} {given}",
            )
        )

    def pattern(self, kind, env, depth):
        hidden = {**env, "p": None, "q": None, "r": None}
        inner = self.fill(
            f"{{ p ? «int q r», q ? «int r», r ? «int» }}: «{kind} p q r»", hidden, depth
        )
        other = self.fill(f"{{ p, ... }}@all: «{kind} p»", env, depth)
        return self.fill(f"({self.pick((inner, other))}) «set»", env, depth)

    def loop(self, kind, env, depth):
        inner = {**env, "n": "int", "acc": kind}
        step, last = self.make(kind, inner, depth - 1), self.make(kind, inner, depth - 1)
        start = f"{self.pick('0123')} {self.make(kind, env, depth - 1)}"
        less = "(builtins.sub n 1)"
        base = f"if builtins.lessThan n 1 then {self.pick((self.leaf(kind, env), 'n', BIG[1]))}"
        twice = f"go {less} {self.pick(('+', '+', '*', '-', '++', '=='))} go (builtins.sub n 2)"
        return self.pick(
            (
                f"let go = n: acc: if n == 0 then {last} else go {less} {step}; in go {start}",
                f"let go = n: acc: if n != 0 then let acc = go {less} (throw {self.mark()}); "
                f"in {step} else {self.make(kind, env, 1)}; in go {start}",
                f"let go = n: acc: if builtins.lessThan n 1 then acc else on {less} {step}; "
                f"on = n: acc: go n {last}; in go {start}",
                f"let go = n: {base} else {twice}; in go 3",
                self.pure_recursion(),
                self.indirect_recursion(base, env),
                self.linked_sets(env, depth),
                f"let go = go: n: {base} else {twice.replace('go', 'go go')}; "
                f"in go {self.pick(('go', 'go', '(_: _: 1)'))} 3",
                f"builtins.foldl' (acc: n: {step}) {self.make(kind, env, depth)} "
                + self.make("list", env, depth),
            )
        )

    def pure_recursion(self):
        """Nothing but arithmetic, which may fail, on arguments that may not be needed."""

        def term(depth, recurs=True):
            if not depth:
                return self.pick(("n", "u", "u", "v", "v", "0", "2", BIG[1]))
            if self.rng.random() < 0.15:
                return f"(half {term(depth - 1, recurs)} {term(0)})"
            if recurs and self.rng.random() < 0.3:
                return f"(go (builtins.sub n 1) {term(depth - 1)} {term(depth - 1)})"
            return f"({term(depth - 1)} {self.pick('++-*/')} {term(self.pick((0, depth - 1)))})"

        step = self.pick((f"go (builtins.sub n 1) {term(1)} {term(2)}", term(2)))
        test = self.pick(("builtins.lessThan n 1", "n == 0"))
        go = f"go = n: u: v: if {test} then {term(1, False)} else {step}"
        half = self.pick(("x / 2", "x / y", "if x == 0 then 1 else y", "x < y", "x * y + y"))
        return f"let {go}; half = x: y: {half}; in go 3 {self.pick('012')} 5"

    def indirect_recursion(self, base, env):
        """A function that calls itself through a value, or only seems to."""
        one, two = "@ (builtins.sub n 1)", "@ (builtins.sub n 2)"
        step = self.pick((f"{one} + {two}", f"{self.effect(env)} * {one}", one, f"[ ({two}) ]"))
        body = f"{base} else {step}"
        fix = "fix = h: let x = h x; in x"
        other = self.pick(("(n: 7)", "(n: n)", f"(throw {self.mark()})"))
        if self.rng.random() < 0.5:
            start = ("fix go 4", "fix go 4", f"go {other} 4", "go (go (fix go)) 4")
            return f"let {fix}; go = self: n: {body.replace('@', 'self')}; in {self.pick(start)}"
        go = f"self: {{ go = n: {body.replace('@', 'self.go')}; }}"
        override = f"let s = go (s // {{ go = {other}; }}); in s"
        owner = self.pick(("fix go", "fix go", override, "go { }", "go (fix go)"))
        return f"let {fix}; go = {go}; in ({owner}).go 4"

    def linked_sets(self, env, depth):
        """Small sets that a recursion makes and walks, and that other code then takes apart."""
        end = self.pick(("{ p = 1; }", "{ rest = null; p = 2; q = 3; r = 4; }", "«set»", "null"))
        make = f"make = n: if n == 0 then {end} else {{ p = «int n»; rest = make (n - 1); }}"
        walk = self.pick(
            (
                "if s ? rest then s.p + walk s.rest else s.p or 0",
                "if s.rest or null == null then s.q else walk (s.rest // { q = s.p; })",
                "if s ? rest.rest then walk s.rest else builtins.length (builtins.attrNames s)",
                'if s ? rest then [ s.p (walk (removeAttrs s.rest [ "q" ])) ] else s',
                'if s ? rest then walk s.rest + s.${"p" + ""} else ({ p, ... }: p) s',
                "if s ? rest && s != s.rest then with s; p + walk s.rest else 0",
            )
        )
        make = make.replace("n - 1", "builtins.sub n 1")
        return self.fill(f"let {make}; walk = s: {walk}; in walk (make 3)", env, depth - 1)

    def effect(self, env):
        """A member that shows whether it is evaluated, and when."""
        number = self.pick(("1", "1", "1", "2", self.leaf("int", env)))
        traced = f"(builtins.trace {self.mark()} {number})"
        return self.pick((number, number, traced, traced, traced, f"(throw {self.mark()})"))

    def guarded_by_test(self, kind, env, depth):
        test = self.pick((self.members, self.members, self.shared, self.shared, self.long_loop))
        tried = f"builtins.tryEval ({test(env, depth)})"
        shown = 'if t.success then builtins.toJSON t.value else "failed"'
        return f"let t = {tried}; in builtins.trace ({shown}) {self.make(kind, env, depth)}"

    def members(self, env, depth):
        names = self.rng.sample(MEMBERS, self.rng.randint(2, 4))
        others = self.rng.sample(names, len(names))
        if self.rng.random() < 0.3:
            others[0] = self.pick([name for name in MEMBERS if name not in names])
        a, b = [self.set_of(each, env) for each in (names, others)]
        return self.pick(
            (
                f"{a} == {b}",
                f"[ {a} ] != [ {b} ]",
                f"builtins.elem {a} [ {b} ]",
                f"builtins.deepSeq {a} true",
                f"builtins.deepSeq {{ m2 = {a}; m1 = [ {b} ]; }} true",
            )
        )

    def set_of(self, names, env):
        pairs = [(name, self.effect(env)) for name in names]
        computed = " ".join(f'{{ name = "{n}"; value = {v}; }}' for n, v in pairs)
        literal = " ".join(f"{n} = {v};" for n, v in pairs)
        dynamic = " ".join(f'${{"{n}" + ""}} = {v};' for n, v in pairs)
        forms = (f"{{ {literal} }}", f"(builtins.listToAttrs [ {computed} ])", f"{{ {dynamic} }}")
        return self.pick((*forms, forms[0], forms[0]))

    def shared(self, env, depth):
        value = self.fill(self.pick(SHARED), env, depth)
        a, b = [self.pick((*ROUTES, *ROUTES[:2] * 8)).replace("@y", "%") for _ in range(2)]
        test = self.pick(("(A) == (B)", "(A) == (B)", "builtins.elem v (A)"))
        test = test.replace("(A)", f"({a})").replace("(B)", f"({b})")
        test = test.replace("@", "v").replace("%", "@y")
        return "let id = y: y; in " + self.pick(
            (
                f"let v = {value}; in {test}",
                f"let v = id ({value}); in builtins.seq v ({test})",
                f"(v: {test}) ({value})",
                f"({{ v }}: builtins.seq v ({test})) {{ v = {value}; }}",
                f"rec {{ v = {value}; result = {test}; }}.result",
            )
        )

    def long_loop(self, env, depth):
        """Longer than Nix allows by default, with an accumulator that it may never need."""
        turn = self.pick((7, 1500, 10_400))
        fails = self.rng.random() < 0.5
        odd = self.pick((self.effect(env), "(let e = y: e y; in e 0)" if fails else "1"))
        step = f"(if n == {turn} then {odd} else n)"
        step = self.pick((f"acc + {step}", f"{step} + acc", f"builtins.sub acc {step}"))
        last = f"throw {self.mark()}" if fails else f"builtins.trace {self.mark()} acc"
        last = self.pick((last, last if fails else "acc"))
        go = f"go = n: acc: if n == 0 then {last} else go (builtins.sub n 1) ({step})"
        return f"let {go}; in go 12000 {self.effect(env)}"

    def other(self, kind, env, depth):
        same = f"«{kind}»"
        return self.one_of(
            env,
            depth,
            f"builtins.trace {self.mark()} {same}",
            f"builtins.trace {self.mark()} {same}",
            f"builtins.seq «{self.pick(TYPES)}» {same}",
            f"assert «bool» || «bool» || true; {same}",
            f"let t = builtins.tryEval {same}; in if t.success then t.value else {same}",
            f"let {self.pick(SHADOWS)}; in {same}",
            f"with {{ w = «int»; }}; with «set»; «{kind} w»",
            f"let inherit («set») p; in «{kind} p»",
            f"{{ k.l = {same}; }}.k.l",
            f"let inherit (builtins // {{ }}) head; in head [ {same} ]",
            f"let l = builtins // {{ seq = x: y: y; }}; in l.seq «int» (l.elemAt [ {same} ] 0)",
            f"with builtins; with {{ w = «int»; }}; head [ {same} w ]",
            f"«set».${{«str»}}.${{«str»}} or {same}",
        )

    def make_int(self, _, env, depth):
        return self.one_of(
            env,
            depth,
            *(f"«int» {sign} «int»" for sign in "+++--**/"),
            "- «int»",
            "«int» / 2 * 2",
            "let s = «set»; in builtins.foldl' (t: x: s.p + «int x» - s.p * t) 0 «list»",
            "«fn» «int»",
            "«fn» «int»",
            "«set».p",
            "«set».q or «int»",
            "builtins.length «list»",
            "builtins.head («list» ++ [ «int» ])",
            "builtins.elemAt [ «int» «int» 1 2 ] "
            + ("(builtins.bitAnd «int» 7)" if self.portable else "«int»"),
            "builtins.stringLength «str»",
            "builtins.bitAnd «int» «int»",
        )

    def make_bool(self, _, env, depth):
        return self.one_of(
            env,
            depth,
            *(f"«int» {sign} «int»" for sign in ("<", "<=", ">", ">=", "==", "!=")),
            *(f"«bool» {sign} «bool»" for sign in ("&&", "||", "->", "==")),
            *(f"«{kind}» == «{kind}»" for kind in ("str", "list")),
            "«int» == «bool»",
            "«str» < «str»",
            "! «bool»",
            f"«set» ? {self.pick(KEYS)}",
            "«set» ? p.${«str»}",
            f"builtins.{self.pick(('all', 'any'))} (x: «bool x») «list»",
            f"builtins.{self.pick(('isInt', 'isNull', 'isString', 'isList'))} «{self.pick(TYPES)}»",
        )

    def make_str(self, _, env, depth):
        templates = ('"<${«str»}|${«str»}>"', '"${«str»}"', "«str» + «str»", "toString «int»")
        return self.one_of(env, depth, *templates)

    def make_list(self, _, env, depth):
        return self.one_of(
            env,
            depth,
            "[ «int» «int» ]",
            "«list» ++ «list»",
            "map «fn» «list»",
            "map (x: «int x») «list»",
            "map (x: x * «int x») «list»",
            "let k = x: «int x»; in map k (map k «list»)",
            "let k = x: «bool x»; in builtins.filter k «list» ++ builtins.filter k «list»",
            "builtins.filter (x: «bool x») «list»",
            "builtins.genList (x: «int x») 3",
            "builtins.tail ([ «int» ] ++ «list»)",
            "builtins.attrValues «set»",
            "builtins.concatLists (map (x: [ «int x» ] ++ «list») «list»)",
            "(builtins // { }).filter (x: «bool x») «list»",
        )

    def make_set(self, _, env, depth):
        return self.one_of(
            env,
            depth,
            "{ p = «int»; q = «int»; }",
            "(u: v: builtins.seq (builtins.attrNames v) (u // v)) «set» «set»"
            if self.portable
            else "«set» // «set»",
            "{ r = «effect»; q = «effect»; p = «int»; }",
            '{ p = «int»; ${if «bool» then "r" else null} = «int»; }',
            "{ inherit («set») p; r = «int»; }",
        )

    def make_fn(self, _, env, depth):
        name = self.pick(NAMES)
        return self.fill(f"{name}: «int {name}»", env, depth)
