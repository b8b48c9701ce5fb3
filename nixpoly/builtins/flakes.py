"""Flakes and their references. None of this needs a feature switched on."""

from __future__ import annotations

from nixpoly.builtins.files import realise_path
from nixpoly.builtins.registry import PlainString, builtin
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import EvalError, NixTypeError
from nixpoly.runtime.operations.checks import force_plain_string
from nixpoly.runtime.values import AttrSet, Path, Value, canonical, force, make_set, without_context


@builtin("getFlake")
def get_flake(reference: Value) -> Value:
    """Fetch a flake. Return its outputs, with `inputs`, `outPath` and what is known of its source.

    The argument is a flake reference, which pure evaluation needs to be locked, or a path.
    """
    from nixpoly.fetch import inputs
    from nixpoly.flakes import references
    from nixpoly.flakes.locking import Locker, LockRequest

    resources = current_resources()
    request = LockRequest()
    request.allow_unlocked = not resources.policy.pure
    locker = Locker(request)
    if type(reference) is Path:
        flake = locker.open_folder(resources.files.resolve(realise_path(reference)))
    else:
        parsed = references.parse(force_plain_string(reference))
        if resources.policy.pure and not inputs.is_locked(parsed.source):
            raise EvalError(
                f"cannot call 'getFlake' on unlocked flake reference '{reference}' "
                "(use --impure to override)"
            )
        path = parsed.source.get("path", "")
        if resources.files.is_virtual(path):
            flake = locker.open_folder(canonical(f"{path}/{parsed.folder}"))
        else:
            flake = locker.open(parsed)
    return locker.lock(flake).leave_unwritten().value()


@builtin("parseFlakeRef")
def parse_flake_ref(reference: PlainString) -> AttrSet:
    """Return the attributes of a flake reference, such as `"github:owner/repo/branch?dir=lib"`."""
    from nixpoly.flakes import references

    return make_set(references.parse(reference).to_attrs())


@builtin("flakeRefToString")
def flake_ref_to_string(reference: AttrSet) -> str:
    """Write the attributes of a flake reference as a URL. This undoes `parseFlakeRef`."""
    from nixpoly.flakes import references

    attrs = {}
    for name, lazy in reference.attrs.items():
        value = force(lazy)
        if not isinstance(value, str | int):
            raise NixTypeError(
                "flake reference attribute sets may only contain integers, Booleans, and strings, "
                f"but attribute '{name}' is {show_type(value)}"
            )
        if isinstance(value, int) and value < 0:
            raise EvalError(f"negative value given for flake ref attr {name}: {value}")
        attrs[name] = without_context(value) if isinstance(value, str) else value
    return str(references.from_attrs(attrs))
