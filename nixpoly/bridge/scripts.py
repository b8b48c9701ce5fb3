"""Opens the sources that `Script.java` describes, each in an evaluator and a sandbox of its own."""

from __future__ import annotations

from nixpoly.bridge.context import absolute_path, source_bytes, working_folder
from nixpoly.bridge.policy import ScriptPolicy
from nixpoly.bridge.resource_trees import CLASS_PATH, ClassPath
from nixpoly.files.disk import REGULAR
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.positions import STRING_ORIGIN, Source
from nixpoly.runtime.text import decode_source, printable
from nixpoly.runtime.values import canonical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from nixpoly.bridge.context import Context
    from nixpoly.compiler.loading.precompiled import Precompiled
    from nixpoly.runtime.values import Value


def open_script(context: Context, *described: Any) -> tuple[Interpreter, Callable[[], Value]]:
    """Return a new evaluator, and an action that evaluates the script when it is run as that one.

    `described` holds the script's kind, its name or code, the reader of the class path, and the
    number of allowed paths. Those paths follow, and then the allowed folders of the class path.
    """
    kind, subject, ask, count, *allowed = described
    base = context.interpreter
    class_path = ClassPath(ask)
    paths = [absolute_path(name, base.settings) for name in allowed[:count]]
    folders = [_on_class_path(name) for name in allowed[count:]]
    search_path = [*base.settings.search_path]
    if folders or kind == "classpath":
        search_path.append(f"classpath={CLASS_PATH}")
    settings = base.settings.changed(trusted=False, allowed_uris=(), search_path=search_path)
    policy = ScriptPolicy(settings)

    def precompiled(source: Source) -> list[Precompiled]:
        return class_path.precompiled(source) + context.precompiled(source)

    def sandbox(_: object) -> ScriptPolicy:
        for path in paths + folders:
            policy.grant(path)
        return policy

    hooks = base.hooks.changed(
        policy=sandbox,
        lacks_home=lambda: "an absolute path and allowPath",
        precompiled=precompiled,
        volumes=[class_path],
    )
    nix = Interpreter(settings, hooks)

    def evaluate() -> Value:
        if kind == "text":
            code = decode_source(source_bytes(subject))
            return nix.evaluate(Source(code, STRING_ORIGIN, working_folder(base.settings)))
        if kind == "file":
            entry = absolute_path(subject, base.settings)
            policy.grant(entry)
            file = nix.resources.files.resolve_import(entry)
        else:
            file = _entry_resource(class_path, _on_class_path(subject))
        # If the source is a link, this is the folder that its relative paths start from.
        policy.grant(file.rpartition("/")[0] or "/")
        return nix.import_file(file)

    return nix, evaluate


def _on_class_path(name: str) -> str:
    return (CLASS_PATH + canonical("/" + printable(name))).rstrip("/")


def _entry_resource(class_path: ClassPath, path: str) -> str:
    """Find the file without asking whether `path` is a folder, which could search every jar."""
    for file in (path, path + "/default.nix"):
        if class_path.look(class_path.name_of(file)) == REGULAR:
            return file
    name = class_path.name_of(path)
    raise EvalError(f"the class path has no file '{name}', and no such folder with a 'default.nix'")
