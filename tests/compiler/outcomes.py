"""Runs a program in each of the ways in which it can be compiled, and notes what is to be seen."""

import contextlib
import re
from unittest import mock

from nixpoly.compiler.emit.units import Translator
from nixpoly.compiler.loading import program as loading
from nixpoly.formats.nix import to_nix
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import LimitError, NixError
from nixpoly.runtime.evaluation import accumulators
from nixpoly.runtime.limits.alarms import alarms, this_call
from nixpoly.runtime.operations.deep import force_deep
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.target import TARGET

TOO_MUCH_WORK = "too much work"
_POLLS_IN_A_TRIAL = 30_000

# A short program would never get hot by itself. So all of its code starts in the second tier, or
# each function moves there in its second call.
TIERS = {"cold": {}, "hot": {"hot": True}, "warming": {"hot_calls": 2}}
WAYS = {**(TIERS if TARGET.has_tiers else {"cold": {}}), "no speculation": {"speculate": False}}


def outcome(source, hot=False, hot_calls=500, polls=10**9, units=None, **settings):
    """Return the printed value or the error, and the traces. `units` collects the code that ran.

    Work is measured in polls, of which there is about one for each call.
    """
    traces, translate = [], Translator.unit

    def unit(self, unit_id, hot=False, all_hot=hot):
        made = translate(self, unit_id, hot or all_hot)
        if units is not None:
            units.append(made)
        return made

    nix = Interpreter(Settings(trusted=True, log=traces.append, code_cache=False, **settings))
    with (
        mock.patch.object(Translator, "unit", unit),
        mock.patch.object(loading, "_HOT_CALLS", hot_calls),
        mock.patch.object(accumulators, "_MOST_POLLS", _POLLS_IN_A_TRIAL),
    ):
        try:
            return nix.run(lambda: _evaluate(nix, source, polls)), traces
        except NixError as error:
            return (error.kind, comparable(error.message)), traces


def _evaluate(nix, source, polls):
    with _at_most(polls):
        return to_nix(force_deep(nix.evaluate(Source(source))))


@contextlib.contextmanager
def _at_most(polls):
    alarm = this_call.alarm

    def count():
        nonlocal polls
        polls -= 1
        if polls < 0:
            raise LimitError(TOO_MUCH_WORK)

    alarm.on_poll = count
    alarms.append(alarm)
    try:
        yield
    finally:
        alarms.remove(alarm)


def comparable(message):
    """Drop the contents of lists and sets, which show how much happens to be evaluated."""
    return re.sub(r"[\[{].*", "", message, flags=re.DOTALL)


def plain_outcome(source):
    """Return the outcome without optimisation, and the work that any other way may take.

    The outcome is None if the program needs something that takes days.
    """
    polls = 200_000 if "long 12000" in source else 5_000
    found = outcome(source, optimise=False, polls=polls)
    return None if TOO_MUCH_WORK in found[0] else found, 4 * polls
