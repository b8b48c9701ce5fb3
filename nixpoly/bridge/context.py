"""The evaluator of a polyglot context: its options, its permissions and its sources.

Truffle enforces the context's permissions on everything that GraalPy does. The policy here only
refuses earlier, where that lets a message name the permission.
"""

from __future__ import annotations

import os

from nixpoly.interpreter import Interpreter
from nixpoly.modules.tracking import tracking
from nixpoly.runtime.declared_settings import DECLARED, JAVA, WORDS
from nixpoly.runtime.errors import NixError, ParseError
from nixpoly.runtime.evaluation.boundary import carry_on
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.positions import STRING_ORIGIN, Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import decode_source, from_bytes, from_host, printable, to_bytes
from nixpoly.runtime.values import canonical
from nixpoly.system.platform.native import path_from_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from nixpoly.compiler.loading.loader import Engine
    from nixpoly.compiler.loading.precompiled import Precompiled
    from nixpoly.compiler.loading.program import Program
    from nixpoly.files.policy import Policy
    from nixpoly.runtime.evaluation.state import EvalState

_CACHE_VARIABLES = ("NIXPOLY_CACHE_DIR", "XDG_CACHE_HOME", "HOME")


class HostSource(Source):
    """A source that the host gave. `origin` is Truffle's, or None if that has another text."""

    __slots__ = ("origin",)
    origin: object

    @classmethod
    def of(cls, origin: object, text: str, name: str, path: Any) -> HostSource:
        """`path` is what `SourcePaths.java` gives."""
        state, data = current_state(), source_bytes(text)
        if not isinstance(path, str):
            path = _in_jar(state, path[0], path[1], path[2])
        if not path:
            shown = STRING_ORIGIN if name == "Unnamed" else printable(name)
            folder = (
                shown.rpartition("/")[0] if shown[:1] == "/" else working_folder(state.settings)
            )
        else:
            shown = absolute_path(path, state.settings)
            folder = shown.rpartition("/")[0]
            if "\ufffd" in text:  # Java has lost the bytes that are not UTF-8.
                try:  # noqa: SIM105 (`contextlib` is slow to import)
                    data, origin = state.resources.files.read_file(shown), None
                except NixError:
                    pass
        source = cls(decode_source(data), shown, folder or "/")
        source.origin = origin
        return source


def source_bytes(text: str) -> str:
    """Return Nix code of the host's as a byte string."""
    try:
        return from_bytes(text.encode())
    except UnicodeEncodeError:
        raise ParseError("the source holds a lone surrogate, which is no character") from None


def _in_jar(state: EvalState, jar: str, entry: str, ask: Any) -> str:
    """Make a jar's files readable below its own name, and return the name of one of them."""
    from nixpoly.bridge.resource_trees import Jar

    root, volumes = absolute_path(jar, state.settings), state.resources.files.volumes
    if not any(volume.root == root for volume in volumes):
        volumes.insert(0, Jar(ask, root))  # A nested jar must come before the one around it.
    return f"{jar}/{entry}"


def absolute_path(name: str, settings: Settings) -> str:
    """Return the path in Nix for a name of the host's."""
    path = path_from_native(name)
    return canonical(path if path[:1] == "/" else f"{working_folder(settings)}/{path}")


def working_folder(settings: Settings) -> str:
    """Return where relative paths start, outside a file."""
    try:
        return path_from_native(os.getcwd()) if settings.trusted else "/"
    except OSError:
        return "/"


class Context:
    """It makes the context's `interpreter`, and provides that with its hooks."""

    def __init__(
        self,
        options: dict[str, Any],
        may_read: bool,
        may_connect: bool,
        read_precompiled: Callable[[], Any],
        engine: Engine | None,
    ) -> None:
        self._precompiled_name = printable(options.pop("precompiled", ""))
        self._read_precompiled = read_precompiled
        self._precompiled: Precompiled | None = None
        self._may_connect = may_connect
        self._prepared: dict[tuple[object, ...], Program] = {}
        settings = _settings(options, may_read)
        hooks = Hooks(
            policy=self._policy,
            lacks_home=self._lacks_home,
            precompiled=self.precompiled,
            engine=engine,
        )
        nix = self.interpreter = Interpreter(settings, hooks + tracking())
        if settings.time_limit or settings.memory_limit:
            # Loading the compiler takes seconds, which must not count against the first call.
            carry_on(nix, lambda: nix.emit_python(Source("map (n: n + 1) [ { a = 1; }.a ]")))

    def _lacks_home(self) -> str | None:
        if not self.interpreter.settings.trusted:
            return "Context.Builder.allowIO and allowEnvironmentAccess"
        is_known = os.path.isabs(os.path.expanduser("~"))
        return None if is_known else "Context.Builder.allowEnvironmentAccess"

    def _policy(self, settings: Settings) -> Policy:
        from nixpoly.bridge.policy import ContextPolicy

        return ContextPolicy(settings, self._may_connect)

    def precompiled(self, _: Source) -> list[Precompiled]:
        """Read the file that the options name. At the start, a fault could not be a Nix error."""
        if self._precompiled_name and self._precompiled is None:
            from nixpoly.compiler.loading.precompiled import Precompiled, unreadable

            content = self._read_precompiled()
            if not isinstance(content, str):
                raise unreadable(self._precompiled_name, printable(content[0]))
            self._precompiled = Precompiled(self._precompiled_name, to_bytes(content))
        return [self._precompiled] if self._precompiled else []

    def prepare(self, source: Source, variables: Iterable[str]) -> Program:
        """Truffle parses a source and then runs it, so the last program is kept for a moment."""
        key = (source.name, source.text, *variables)
        if key not in self._prepared:
            self._prepared = {key: self.interpreter.load(source, variables)}
        return self._prepared[key]


def _settings(options: dict[str, Any], may_read: bool) -> Settings:
    """Java has parsed the flags and numbers among the options, and passes all else as text."""
    given = {n: from_host(v) if isinstance(v, str) else v for n, v in options.items()}
    search_path = [given.pop("search_path", ""), from_host(os.environ.get("NIX_PATH", ""))]
    given["features"] = given.get("features", "").replace(",", " ")
    for name, value in given.items():
        if DECLARED[name].kind == WORDS:
            given[name] = value.split()
    if any(search_path):
        from nixpoly.files.nix_path import split_search_path

        given["search_path"] = [entry for text in search_path for entry in split_search_path(text)]
    # A host that keeps the environment to itself does not expect files in the user's folders.
    if not (may_read and any(name in os.environ for name in _CACHE_VARIABLES)):
        given["disk_cache"] = False
    return Settings(**given, trusted=may_read, host=JAVA)
