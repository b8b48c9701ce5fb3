"""Tells whether NixOS installs a unit's text as the unit, or as a drop-in over another file.

By default a builder decides that, by whether systemd or a package has a unit of the same name.
"""

from __future__ import annotations

from nixpoly.runtime.values import Lazy, force
from nixpoly.tools.graph.subjects import at


def drop_in_doubt(name: str, unit: Lazy, services: Lazy) -> str | None:
    """Return what to say of a unit's text, or None if it is the whole unit."""
    drop_in = f"the drop-in '{name}.d/overrides.conf'"
    if at(unit, "overrideStrategy") == "asDropin":
        return f"this is only {drop_in}, over a unit that is defined elsewhere"
    stem, _, kind = name.rpartition(".")
    if kind == "service" and (service := at(services, stem, "serviceConfig")) is not None:
        start = at(service, "ExecStart")
        commands = [force(each) for each in start] if type(start) is list else [start]
        if not commands or commands[0] in (None, ""):
            return (
                f"this service {'resets' if commands[:1] == [''] else 'sets no'} 'ExecStart', so "
                f"this is probably only {drop_in}, over a package's own unit, which is not shown"
            )
        # systemd refuses a second command for any other type, so no unit can lie under this one.
        if at(service, "Type") != "oneshot":
            return None
    return f"if systemd or one of 'systemd.packages' has a '{name}' too, this is only {drop_in}"
