"""`nix path-info` and `nix why-depends`."""

from __future__ import annotations

from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation, branch, invoke
from nixpoly.cli.nix.store_paths import store_paths
from nixpoly.fetch.documents import write_document
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.text import from_host
from nixpoly.tools.graph.closures import Edge, Graph, chains
from nixpoly.tools.graph.mentions import mentions
from nixpoly.tools.graph.path_info import PathInfo, document, is_known, not_valid, readable_size

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings

_GREY, _GREEN, _BLUE, _NORMAL = "\x1b[38;5;244m", "\x1b[32;1m", "\x1b[34;1m", "\x1b[0m"
_ARROW = from_host("→ ")


def path_info(options: NixOptions, settings: Settings) -> None:
    installables = Installables(options)

    def show(call: Invocation) -> None:
        store = call.interpreter.resources.store
        names = installables.names or ["."] * (not options.operands_from_stdin)
        roots = [path for name in names for path in store_paths(call, installables, name)]
        unknown = [path for path in roots if not is_known(store, path)]
        if unknown and (options.recursive or not options.json):
            raise not_valid(unknown[0])
        graph = Graph(store, known := {*roots} - {*unknown})
        _print_infos(call, graph, graph.references if options.recursive else known, unknown)

    invoke(options, settings, show)


def _print_infos(
    call: Invocation, graph: Graph, wanted: Collection[str], unknown: list[str]
) -> None:
    options, store, paths = call.options, call.interpreter.resources.store, graph.in_order(wanted)
    needs_content = options.json or options.size or options.signatures
    measured = graph.references if options.closure_size else paths if needs_content else ()
    infos = {path: PathInfo(store, path) for path in measured}
    sizes = {path: info.size for path, info in infos.items()}
    sums = graph.closure_sums(sizes) if options.closure_size else {}
    if options.json:
        if options.json_format is None:
            warn(
                "'--json' without '--json-format' is deprecated; please specify '--json-format 1' "
                "or '--json-format 2'. This will become an error in a future release."
            )
        version = options.json_format or 1
        fields = {path: infos[path].fields(version) for path in paths}
        for path in paths if sums else ():
            fields[path]["closureSize"] = sums[path]
        call.print_json(write_document(document({**fields, **dict.fromkeys(unknown)}, version)))
        return
    width, lines = max(map(len, paths), default=0), []
    for path in paths:
        numbers = [each[path] for each in (options.size and sizes, sums) if each]
        cells = [readable_size(n) if options.human_readable else f"{n:11}" for n in numbers]
        if options.signatures:
            cells.append(f"ca:{address}" if (address := infos[path].address) else "")
        lines.append("\t".join([path.ljust(width), *cells]) if cells else path)
    if lines:
        call.print("\n".join(lines))


def why_depends(options: NixOptions, settings: Settings) -> None:
    installables = Installables(options)

    def only(name: str, paths: list[str]) -> str:
        if len({*paths}) != 1:
            raise NixError(f"argument '{name}' should evaluate to one store path")
        return paths[0]

    def show(call: Invocation) -> None:
        store, (user, used) = call.interpreter.resources.store, installables.names
        if not is_known(store, top := only(user, store_paths(call, installables, user))):
            raise not_valid(top)
        graph = Graph(store, [top])
        target = only(used, store_paths(call, installables, used))
        if target not in graph.references:
            call.say(f"'{user}' does not depend on '{used}'")
            return
        lines = [top + _NORMAL * options.precise]
        for edge in chains(graph, top, target, shows_all=options.all_chains):
            lines += (
                _precise_lines(call, edge, target) if options.precise else [_line(edge, target)]
            )
        call.print_styled("\n".join(lines))

    invoke(options, settings, show)


def _line(edge: Edge, target: str) -> str:
    colour = _GREY * (edge.is_repeated and edge.path != target)
    above, own = branch(edge.are_last), branch(edge.are_last[-1:])
    return f"{above.removesuffix(own)}{colour}{own}{edge.path}{_NORMAL}"


def _precise_lines(call: Invocation, edge: Edge, target: str) -> list[str]:
    """Show where the user's content has the path, and then the path."""
    colour = _GREEN if edge.path == target else _BLUE
    below = branch([*edge.are_last, True]).removesuffix(branch([True]))
    found = mentions(call.interpreter.resources.store, edge.user, edge.path)
    lines = [
        f"{below if index else branch(edge.are_last)}{before}{colour}{mention}{_NORMAL}{after}"
        for index, (before, mention, after) in enumerate(
            found[: None if call.options.all_chains else 1]
        )
    ]
    return [*lines, f"{below}{_GREY * edge.is_repeated}{_ARROW}{edge.path}{_NORMAL}"]
