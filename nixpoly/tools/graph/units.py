"""Tells whether NixOS installs a unit's text as the unit, or as a drop-in over another file.

By default a builder decides that, by whether systemd or a package has a unit of the same name.
"""

from __future__ import annotations

from nixpoly.runtime.operations.checks import force_list
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.values import Lazy, Value, force
from nixpoly.tools.graph.subjects import at


def drop_in_doubt(name: str, unit: Lazy, services: Lazy, packages: Lazy) -> str | None:
    """Return what to say of a unit's text, or None if nothing suggests a drop-in."""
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
        # A drop-in may add a command only to a "oneshot" service, and a package may set that type.
        if at(service, "Type") != "oneshot" and not _names_any(commands[0], packages):
            return None
    return f"if systemd or one of 'systemd.packages' has a '{name}' too, this is only {drop_in}"


def _names_any(command: Value, packages: Lazy) -> bool:
    text = coerce_to_string(command, copy=False)
    return any(coerce_to_string(each) in text for each in force_list(packages or []))
