"""Runs templates: simple expressions that are kept as data, and never compiled.

Generated files, option declarations and lists of packages are mostly these. They run once, so
compiling them would take far longer than reading them does. A template is a constant, a list of
templates, or a tuple of one of the kinds below. Each level becomes a value when it is forced.

`env` is a tuple of the variables that a template captured, and `linked` holds the globals of its
source's compiled code.
"""

from __future__ import annotations

from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.calls import call, call_all
from nixpoly.runtime.operations.operators import look_up, run_select, run_select_path, select
from nixpoly.runtime.operations.paths import resolve_literal
from nixpoly.runtime.tracing import CALL_SITE, SITES_GLOBAL, has_site, selecting
from nixpoly.runtime.values import (
    FUNCTION_MAKERS,
    Lazy,
    Path,
    Thunk,
    Value,
    force,
    make_set,
    make_thunk,
)
from nixpoly.runtime.values.origins import LiteralPositions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    from nixpoly.runtime.tracing import Marked, Site, SiteTable

    Template: TypeAlias = Any
    Env: TypeAlias = tuple[Lazy, ...]
    Linked: TypeAlias = dict[str, Any]

# Each kind is followed in its tuple by what the comment names.
SET = 0  # The members by name, and their offsets.
CALL = 1  # The function, the arguments, and the offset.
SELECT = 2  # The subject, the names, and the offset.
FROM_WITH = 3  # The name, the indices of the `with`s in `env`, and the offset.
VARIABLE = 4  # Its index in `env`, and the offset.
PATH = 5  # Its text.
THUNK = 6  # The name of compiled code, and the indices of what it captures.
CLOSURE = 7  # The same, and the arity.
FRAGMENT = 8  # The arguments of `Program.fragment`.
BUILTIN = 9  # Its name.


def run_template(template: Template, env: Env, linked: Linked) -> Value:
    """Return a template's value. This is also the code of its thunk."""
    if type(template) is list:
        return [_delay(item, env, linked) for item in template]
    kind = template[0]
    if kind == SET:
        members = template[1].copy()
        for name, member in members.items():
            if type(member) is tuple and member[0] <= CALL:  # This spells out the common case.
                members[name] = thunk = Thunk()
                thunk.code = run_template
                thunk.data = member
                thunk.data2 = env
                thunk.data3 = linked
            elif type(member) is not str:
                members[name] = _delay(member, env, linked)
        return make_set(members, LiteralPositions(linked["source"], template[2]))
    if kind == CALL:
        return _call(run_template(template[1], env, linked), template, env, linked)
    if kind == VARIABLE and type(lazy := env[template[1]]) is Thunk and lazy.code is None:
        return lazy.data  # type: ignore[no-any-return]
    if kind == SELECT:
        return _select(run_template(template[1], env, linked), template, linked)
    if kind == FRAGMENT:
        return linked["fragment"](template[1], template[2], template[3], template[4])(env)  # type: ignore[no-any-return]
    return _variable(template, env, linked)


def _delay(template: Template, env: Env, linked: Linked) -> Lazy:
    """Return a member or an argument. It is a thunk wherever Nix makes one."""
    if type(template) is not tuple:
        if type(template) is not list or not template:
            return template  # type: ignore[no-any-return]
    elif (kind := template[0]) == SELECT and template[1][0] == VARIABLE:
        _, subject, path, offset = template
        selection = (path, linked["source"], offset)
        if len(path) == 1:
            return make_thunk(run_select, env[subject[1]], path[0], selection)
        return make_thunk(run_select_path, env[subject[1]], path, selection)
    elif kind == VARIABLE:
        return env[template[1]]
    elif kind == BUILTIN:
        return current_state().builtins().attrs[template[1]]
    elif kind == PATH:
        return Path(resolve_literal(linked["source"], template[1]))
    elif kind in (THUNK, CLOSURE):
        fields: list[Any] = [env[index] for index in template[2]]
        if len(fields) > 3:
            fields[2:] = [tuple(fields[2:])]
        if kind == THUNK:
            return make_thunk(linked[template[1]], *fields)
        return FUNCTION_MAKERS[template[3]](linked[template[1]], *fields)
    return make_thunk(run_template, template, env, linked)


def _step(doing: Callable[[Template], str] | None) -> Callable[[Marked], Marked]:
    """Give a step that can fail the site that compiled code would have there.

    It is read from the step's `template` and `linked`. `doing` gives the text of its frame.
    """

    def read(local: dict[str, Any]) -> tuple[SiteTable, Site]:
        template = local["template"]
        offset = template[-1]
        context = None if doing is None else (doing(template), offset, None)
        return local["linked"][SITES_GLOBAL], (offset, context)

    return has_site(read)


@_step(None)
def _variable(template: Template, env: Env, linked: Linked) -> Value:
    if template[0] == VARIABLE:
        return force(env[template[1]])
    return look_up(template[1], tuple([env[index] for index in template[2]]))


@_step(lambda template: selecting(template[2]))
def _select(value: Value, template: Template, linked: Linked) -> Value:
    for name in template[2]:
        value = select(value, name)
    return value


@_step(lambda _: CALL_SITE)
def _call(function: Value, template: Template, env: Env, linked: Linked) -> Value:
    arguments = template[2]
    if len(arguments) == 1:
        return call(function, _delay(arguments[0], env, linked))
    return call_all(function, [_delay(argument, env, linked) for argument in arguments])
