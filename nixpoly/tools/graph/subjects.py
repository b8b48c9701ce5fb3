"""The one derivation, system or home that a question is about."""

from __future__ import annotations

from nixpoly.modules.attempts import members
from nixpoly.modules.finding import hosts_in
from nixpoly.modules.systems import PRODUCTS
from nixpoly.runtime.errors import NixTypeError
from nixpoly.runtime.operations.checks import force_attrs, required
from nixpoly.runtime.values import AttrSet, Lazy, Value, force, is_derivation


class Subject:
    """`config` is None for a derivation."""

    def __init__(self, value: Value) -> None:
        self._value = value
        self.config: AttrSet | None = None
        if is_derivation(value):
            return
        if _is_config(value):
            self.config = force_attrs(value)
        else:
            hosts = hosts_in(value)
            if not hosts:
                raise NixTypeError("expected a derivation, a system or a home")
            if len(hosts) > 1:
                names = ", ".join([host.name for host in hosts])
                raise NixTypeError(f"there are several systems, so select one of {names}")
            self.config = force_attrs(required(force_attrs(hosts[0].lazy), "config"))

    def product(self) -> AttrSet:
        """Return the derivation that building it means."""
        if self.config is None:
            return force_attrs(self._value)
        for path in PRODUCTS:
            if is_derivation(found := at(self.config, *path)):
                return force_attrs(found)
        raise NixTypeError("these modules build neither a system nor a home")


def _is_config(value: Value) -> bool:
    """Recognise the `config` of a system or a home. A home within a system has no other form."""
    is_home = {"activationPackage", "homeDirectory"} <= members(value, "home").keys()
    return is_home or "toplevel" in members(value, "system", "build")


def at(lazy: Lazy, *names: str) -> Value:
    """Return the value at an attribute path, or None if it is missing. Errors are raised."""
    for name in names:
        value = force(lazy)
        lazy = value.attrs.get(name) if type(value) is AttrSet else None
    return force(lazy)
