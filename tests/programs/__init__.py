"""Generates well-scoped Nix programs, to compare two evaluators on.

Any expression may stand in any hole of any form, and that goes for calls of the helpers and the
recursive functions in scope too. Programs are mostly well typed, so that they run for a while. But
they hold traces, errors, floats, overflow, shadowed operators, and work that would take days, which
laziness may or may not skip.

Each program favours two or three features. The seeds go through all pairs in turn, so that rare
ones meet. How much of each kind of noise a program has is drawn once for the whole of it.
"""

import random
from itertools import combinations

from programs.features import FEATURES
from programs.generator import KINDS, Generator

_PAIRS = list(combinations(FEATURES, 2))
# Recursion has the most intricate rules, so it is often added to a pair.
_THIRD = ([], [], [], ["recursion"], ["recursion on numbers"])

_PRELUDE = {
    "fix": "h: let x = h x; in x",
    "lib": "builtins // { }",
    "slow": "n: if n < 2 then n else slow (n - 1) + slow (n - 2)",
}
# Code is compiled in one way if it seems to run once, and in others in a function or when hot.
_FRAMES = ("@", "let main = _: @; in main 0", "let main = _: @; in map main [ 0 1 2 ]")


def program(seed, portable=False, favourites=None):
    """A `portable` one avoids what Nix 2.26 does otherwise: which operand of `//` goes first, and
    an index of more than 32 bits."""
    rng = random.Random(seed)
    if favourites is None:
        favourites = [*_PAIRS[seed % len(_PAIRS)], *rng.choice(_THIRD)]
    generator = Generator(rng, FEATURES, favourites, portable)
    body = generator.whole(rng.choice(KINDS[:-1]), rng.choice((1, 2, 2, 3, 3, 4)))
    prelude = " ".join(f"{name} = {code};" for name, code in _PRELUDE.items() if name in body)
    text = rng.choice(_FRAMES).replace("@", body)
    return f"let {prelude} in {text}" if prelude else text
