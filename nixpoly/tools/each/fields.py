"""The fields with which nix-eval-jobs describes a derivation. Their text is Python's own."""

from __future__ import annotations

import json

from nixpoly.formats.json.writer import to_json
from nixpoly.resources import current_resources
from nixpoly.runtime.operations.checks import force_attrs, force_list, force_plain_string, required
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.text import to_readable
from nixpoly.runtime.values import AttrSet, Lazy, force
from nixpoly.store.derivations import Fields
from nixpoly.store.paths import is_store_path
from nixpoly.tools.evaluating.derivations import derivation_name, derivation_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.tools.each.messages import AttrJob

_DEEPEST_META = 100


def job_fields(derivation: AttrSet, job: AttrJob) -> dict[str, object]:
    path = derivation_path(derivation)
    fields: dict[str, object] = {
        "drvPath": to_readable(path),
        "name": to_readable(derivation_name(derivation)),
        "outputs": _outputs(derivation),
    }
    made = current_resources().store.derivations.get(path)
    if made is None:
        fields["system"] = to_readable(
            force_plain_string(derivation.attrs.get("system", "unknown"))
        )
    else:
        parts = Fields(made.text)
        fields["system"] = to_readable(parts.system)
        fields["requiredSystemFeatures"] = _features(parts)
        if job.with_input_derivations:
            fields["inputDrvs"] = {
                path: sorted([use for use in uses if "!" not in use])
                for path, uses in parts.inputs.items()
            }
    if job.with_meta:
        members = force_attrs(derivation.attrs["meta"]).attrs if "meta" in derivation.attrs else {}
        kept = [name for name in sorted(members) if _is_data(members[name], _DEEPEST_META)]
        fields["meta"] = {to_readable(name): as_data(members[name]) for name in kept} or None
    return fields


def as_data(lazy: Lazy) -> object:
    return json.loads(to_readable(to_json(lazy)))


def _outputs(derivation: AttrSet) -> dict[str, str | None]:
    """An output whose path is known only after a build has a placeholder, which becomes None."""
    attrs = derivation.attrs
    outputs = {}
    for name in force_list(attrs["outputs"]) if "outputs" in attrs else ["out"]:
        name = force_plain_string(name)
        output = force_attrs(attrs[name]) if name in attrs and "outputs" in attrs else derivation
        path = coerce_to_string(required(output, "outPath"))
        outputs[to_readable(name)] = to_readable(path) if is_store_path(path) else None
    return dict(sorted(outputs.items()))


def _features(parts: Fields) -> list[str]:
    given = parts.environment
    if "__json" in given:
        features = json.loads(to_readable(given["__json"])).get("requiredSystemFeatures")
        features = features if isinstance(features, list) else []
    else:
        features = to_readable(given.get("requiredSystemFeatures", "")).split()
    is_floating = not all(path for path, _, _ in parts.outputs.values())
    return sorted({*map(str, features), *["ca-derivations"] * is_floating})


def _is_data(lazy: Lazy, levels: int) -> bool:
    """Nix leaves out a member of `meta` that holds a derivation, a function, a path or null."""
    value = force(lazy)
    if type(value) is not list and type(value) is not AttrSet:
        return isinstance(value, str | int | float)
    if not levels or (type(value) is AttrSet and "outPath" in value.attrs):
        return False
    members = value.attrs.values() if isinstance(value, AttrSet) else value
    for member in members:  # noqa: SIM110 (generators use the C stack)
        if not _is_data(member, levels - 1):
            return False
    return True
