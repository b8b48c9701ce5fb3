"""Turns the `meta.license` of nixpkgs into the `licenses` of CycloneDX.

A licence that is not on the SPDX list has a name in place of an identifier.
"""

from __future__ import annotations

import re

from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

from nixpoly.runtime.errors import NixTypeError
from nixpoly.runtime.operations.checks import force_attrs, force_list, force_string, required
from nixpoly.runtime.values import AttrSet, Lazy, force


def licences(lazy: Lazy) -> list[dict[str, object]]:
    """A list stays a list, since it does not say whether all of its licences apply or only one.

    The format allows no expression beside other entries, so there an expression is a name.
    """
    given = _flat(lazy)
    if len(given) == 1 and _kind(given[0]) != "simple":
        return [{"expression": _expression(given[0])}]
    found: list[dict[str, object]] = []
    for each in given:
        if _kind(each) != "simple":
            licence = {"name": _expression(each)}
        elif identifier := _identifier(each):
            licence = {"id": identifier}
        else:
            licence = {"name": _name(each, "fullName", "shortName", "spdxId")}
        if {"license": licence} not in found:
            found.append({"license": licence})
    return found


def _flat(lazy: Lazy) -> list[Lazy]:
    value = force(lazy)
    return [each for item in value for each in _flat(item)] if type(value) is list else [value]


def _kind(lazy: Lazy) -> str:
    value = force(lazy)
    is_typed = type(value) is AttrSet and "licenseType" in value.attrs
    return _name(value, "licenseType") if is_typed else "simple"


def _name(lazy: Lazy, *fields: str) -> str:
    """Return a licence that is a string, or else the first of these fields that it has."""
    if isinstance(value := force(lazy), str):
        return str(value)
    attrs = force_attrs(value).attrs
    for field in fields:
        if field in attrs and force(attrs[field]) is not None:
            return str(force_string(attrs[field]))
    raise NixTypeError("a licence has no name")


def _identifier(lazy: Lazy) -> str | None:
    """Return the identifier of a licence or an exception, if it is on the SPDX list."""
    value = force(lazy)
    if type(value) is AttrSet and force(value.attrs.get("spdxId")) is None:
        return None
    name = _name(value, "spdxId")
    if re.fullmatch(r"(?i:(?!LicenseRef-))[-.\w]+", name):
        for before in ("", "MIT WITH "):
            try:
                return canonicalize_license_expression(before + name).removeprefix(before)
            except InvalidLicenseExpression:
                pass
    return None


def _expression(lazy: Lazy) -> str:
    kind = _kind(lazy)
    if kind == "simple":
        if identifier := _identifier(lazy):
            return identifier
        name = _name(lazy, "shortName", "spdxId", "fullName")
        return "LicenseRef-nixos-" + re.sub(r"[^-.A-Za-z0-9]", "-", name)
    value = force_attrs(lazy)
    if kind == "plus":
        return _operand(required(value, "license")) + "+"
    if kind == "exception":
        parts = [required(value, "license"), required(value, "exception")]
    else:
        parts = force_list(required(value, "licenses"))
    return f" {_name(value, 'operator')} ".join(map(_operand, parts))


def _operand(lazy: Lazy) -> str:
    text = _expression(lazy)
    return f"({text})" if " " in text else text
