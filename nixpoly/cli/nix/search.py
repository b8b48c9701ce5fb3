"""`nix search`.

The evaluation cache keeps all the packages, so a later search for other words is quick too.
"""

from __future__ import annotations

from nixpoly.cli.inputs import make_interpreter, make_question
from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation
from nixpoly.cli.options import UsageError
from nixpoly.fetch.documents import write_document
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.hooks import NO_HOOKS
from nixpoly.tools.flakes.packages import Package, Search

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings

_OF_ONE_SEARCH = ("operands", "excluded", "json", "pretty", "quiet")
_FOUND, _BOLD, _PLAIN = "\x1b[32;1m", "\x1b[0;1m", "\x1b[0m"


def run(options: NixOptions, settings: Settings) -> None:
    installables = Installables(options)
    if len(installables.names) < 2:
        raise UsageError(
            "Must provide at least one regex! "
            "To match all packages, use 'nix search <installable> ^'."
        )
    call = Invocation(options, make_interpreter(options, settings.refusing_outputs_by_default()))
    call.run(lambda: _search(call, installables))


def _search(call: Invocation, installables: Installables) -> None:
    options = call.options
    name, *patterns = installables.names
    search = Search(patterns, options.excluded)
    found: list[Package] = []

    def consider(package: Package) -> None:
        if search.matches(package):
            found.append(package)
            if not options.json:
                call.print_styled("\n" * (len(found) > 1) + _entry(search, package))

    def show_step(attribute: str) -> None:
        call.doing(f"[{len(found)} found] evaluating '{attribute}'")

    # The cache keeps all the packages, so that it can answer for other patterns too.
    question = make_question(options, call.interpreter, name, left_out=_OF_ONE_SEARCH)
    if question is not None and (answer := question.recall()) is not None:
        question.repeat(answer)
        for fields in answer.value:
            consider(Package(*fields))
    else:
        with call.interpreter.hooked(NO_HOOKS if question is None else question.hooks):
            packages = _all_packages(call, installables, show_step, consider)
        if question is not None:
            question.keep([tuple(package) for package in packages])
    if options.json:
        call.print_json(write_document({each.attribute: _fields(each) for each in found}))
    elif not found:
        raise NixError("no results for the given search term(s)!")


def _all_packages(
    call: Invocation,
    installables: Installables,
    on_step: Callable[[str], None],
    on_package: Callable[[Package], None],
) -> list[Package]:
    from nixpoly.tools.flakes.package_walk import PackageWalk

    packages: list[Package] = []

    def add(package: Package) -> None:
        packages.append(package)
        on_package(package)

    call.extend_registry()
    root, sets = installables.package_sets(call, installables.names[0])
    for path, value in sets:
        PackageWalk(root, on_step, add).visit(value, path)
    return packages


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
