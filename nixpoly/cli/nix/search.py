"""`nix search`."""

from __future__ import annotations

from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.cli.options import UsageError
from nixpoly.fetch.documents import write_document
from nixpoly.flakes.outputs import package_sets
from nixpoly.runtime.calls import auto_call
from nixpoly.runtime.errors import NixError
from nixpoly.tools.flakes.search import Package, Search

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings

_FOUND, _BOLD, _PLAIN = "\x1b[32;1m", "\x1b[0;1m", "\x1b[0m"


def run(options: NixOptions, settings: Settings) -> None:
    installables = Installables(options)
    if len(installables.names) < 2:
        raise UsageError(
            "Must provide at least one regex! "
            "To match all packages, use 'nix search <installable> ^'."
        )
    invoke(options, settings, lambda call: _search(call, installables))


def _search(call: Invocation, installables: Installables) -> None:
    options = call.options
    name, *patterns = installables.names

    def print_match(package: Package) -> None:
        if not options.json:
            call.print_styled("\n" * (len(search.found) > 1) + _entry(search, package))

    search = Search(patterns, options.excluded, on_step=call.doing, on_match=print_match)
    for path, value in installables.find(call, name, package_sets(), only_first=False):
        if installables.root is not None:
            value = auto_call(value, installables.query.argument_set(call.interpreter))
        search.visit(value, path)
    if options.json:
        call.print_json(write_document({each.attribute: _fields(each) for each in search.found}))
    elif not search.found:
        raise NixError("no results for the given search term(s)!")


def _fields(package: Package) -> dict[str, str]:
    return {"pname": package.name, "version": package.version, "description": package.description}


def _entry(search: Search, package: Package) -> str:
    text = f"* {_BOLD}{_marked(search, package.attribute, _BOLD)}{_PLAIN}"
    if package.version:
        text += f" ({package.version})"
    if package.description:
        text += f"\n  {_marked(search, package.description, _PLAIN)}"
    return text


def _marked(search: Search, field: str, style: str) -> str:
    """Return a text with its matches in colour, and the rest in `style`."""
    parts, done = [], 0
    for start, end in search.matches_in(field):
        parts += [field[done:start], _FOUND, field[start:end], style]
        done = end
    return "".join([*parts, field[done:]])
