"""`nix search`."""

from __future__ import annotations

from nixpoly.builtins.versions import parse_drv_name
from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.cli.options import UsageError
from nixpoly.fetch.documents import write_document
from nixpoly.flakes.outputs import package_sets
from nixpoly.regex.engine import Regex
from nixpoly.runtime.calls import auto_call
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import Lazy, force
from nixpoly.tools.derivations import wants_recursion
from nixpoly.tools.flakes.attributes import is_own_fault, is_package, members, optional_text, text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings

_FOUND, _BOLD, _PLAIN = "\x1b[32;1m", "\x1b[0;1m", "\x1b[0m"


def run(options: NixOptions, settings: Settings) -> None:
    installables = Installables(options)
    name, *patterns = installables.names
    if not patterns:
        raise UsageError(
            "Must provide at least one regex! "
            "To match all packages, use 'nix search <installable> ^'."
        )

    def search(call: Invocation) -> None:
        searcher = _Searcher(call, patterns)
        for path, value in installables.find(call, name, package_sets(), only_first=False):
            if installables.root is not None:
                value = auto_call(value, installables.arguments(call.interpreter))
            searcher.visit(value, path, is_first=True)
        if options.json:
            call.print_json(write_document(searcher.found))
        elif not searcher.found:
            raise NixError("no results for the given search term(s)!")

    invoke(options, settings, search)


class _Searcher:
    def __init__(self, call: Invocation, patterns: list[str]) -> None:
        self._call = call
        self._wanted = [Regex(pattern, any_case=True) for pattern in patterns]
        self._unwanted = [Regex(pattern, any_case=True) for pattern in call.options.excluded]
        self.found: dict[str, dict[str, str]] = {}

    def visit(self, lazy: Lazy, path: list[str], is_first: bool = False) -> None:
        shown = ".".join(path)
        self._call.doing(f"[{len(self.found)} found] evaluating '{shown}'")
        is_legacy = path[:1] == ["legacyPackages"]
        try:
            if is_package(lazy, path):
                self._consider(lazy, path, shown)
            elif (
                is_first
                or (len(path) <= 2 and (is_legacy or path[0] == "packages"))
                or (is_legacy and wants_recursion(force(lazy)))
            ):
                for name, member in sorted(members(lazy, path).items()):
                    self.visit(member, [*path, name])
        except NixError as error:  # Nixpkgs is full of packages that do not evaluate.
            if not (is_legacy and is_own_fault(error)):
                raise

    def _consider(self, package: Lazy, path: list[str], shown: str) -> None:
        parts = parse_drv_name(text(package, path, "name")).attrs
        name, version = parts["name"], parts["version"]
        description = (optional_text(package, path, "meta", "description") or "").replace("\n", " ")
        fields = (shown, name, description)
        if any(_spans([regex], field) for regex in self._unwanted for field in fields):
            return
        if not all(any(_spans([regex], field) for field in fields) for regex in self._wanted):
            return
        if not self._call.options.json:
            heading = f"* {_BOLD}{self._marked(shown, _BOLD)}{_PLAIN}"
            lines = [""] * bool(self.found) + [f"{heading} ({version})" if version else heading]
            lines += [f"  {self._marked(description, _PLAIN)}"] * bool(description)
            self._call.print_styled("\n".join(lines))
        self.found[shown] = {"pname": name, "version": version, "description": description}

    def _marked(self, field: str, style: str) -> str:
        """With its matches in colour, and the rest in `style`."""
        parts, done = [], 0
        for start, end in _spans(self._wanted, field):
            parts += [field[done:start], _FOUND, field[start:end], style]
            done = end
        return "".join([*parts, field[done:]])


def _spans(regexes: list[Regex], field: str) -> list[tuple[int, int]]:
    """Where any of them matches. Matches that touch are joined."""
    spans: list[tuple[int, int]] = []
    for start, end in sorted([found[:2] for regex in regexes for found in regex.find_all(field)]):
        if spans and start <= spans[-1][1]:
            start, end = spans[-1][0], max(end, spans.pop()[1])
        spans.append((start, end))
    return spans
