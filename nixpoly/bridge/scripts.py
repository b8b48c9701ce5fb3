"""Opens the sources that `Script.java` describes, each in an evaluator and a sandbox of its own."""

from __future__ import annotations

from nixpoly.bridge.context import absolute_path, source_bytes, working_folder
from nixpoly.bridge.policy import ScriptPolicy
from nixpoly.bridge.resource_trees import CLASS_PATH, ClassPath
from nixpoly.files.disk import REGULAR
from nixpoly.interpreter import Interpreter
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.hooks import NO_HOOKS, Hooks
from nixpoly.runtime.positions import STRING_ORIGIN, Source
from nixpoly.runtime.text import decode_source, printable
from nixpoly.runtime.values import canonical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from nixpoly.bridge.context import Context
    from nixpoly.bridge.resource_trees import Ask
    from nixpoly.compiler.loading.precompiled import Precompiled
    from nixpoly.runtime.values import Value


def open_script(context: Context, *described: Any) -> tuple[Interpreter, Callable[[], Value]]:
    """Return a new evaluator, and an action for it to run, which evaluates the script."""
    script = Script(context, *described)
    class_path = ClassPath(script.ask)
    nix = script.new_interpreter(class_path, NO_HOOKS)
    return nix, lambda: script.evaluate(nix, class_path)


class Script:
    """Nix code, and all that it may read."""

    def __init__(
        self, context: Context, kind: str, subject: str, ask: Ask, count: int, *allowed: str
    ) -> None:
        """`subject` is the script's name or its code, and `ask` reads the class path.

        The first `count` of `allowed` are paths, and the rest are folders of the class path.
        """
        base = context.interpreter.settings
        self.ask = ask
        self.entry = absolute_path(subject, base) if kind == "file" else None
        self.paths = [absolute_path(name, base) for name in allowed[:count]]
        self._folders = [_on_class_path(name) for name in allowed[count:]]
        self._context = context
        self._kind = kind
        self._subject = subject
        search_path = [*base.search_path]
        if self._folders or kind == "classpath":
            search_path.append(f"classpath={CLASS_PATH}")
        self._settings = base.changed(trusted=False, allowed_uris=(), search_path=search_path)

    def new_interpreter(self, class_path: ClassPath, hooks: Hooks) -> Interpreter:
        """Return an evaluator that has the script's sandbox, and these hooks too."""
        context = self._context

        def precompiled(source: Source) -> list[Precompiled]:
            return class_path.precompiled(source) + context.precompiled(source)

        def sandbox(_: object) -> ScriptPolicy:
            policy = ScriptPolicy(self._settings)
            for path in self.paths + self._folders:
                policy.grant(path)
            return policy

        own = context.interpreter.hooks.changed(
            policy=sandbox,
            lacks_home=lambda: "an absolute path and allowPath",
            precompiled=precompiled,
            volumes=[class_path],
        )
        return Interpreter(self._settings, own + hooks)

    def evaluate(self, nix: Interpreter, class_path: ClassPath) -> Value:
        """Return the script's value. This must run as `nix`, which is from `new_interpreter`."""
        if self._kind == "text":
            code = decode_source(source_bytes(self._subject))
            folder = working_folder(self._context.interpreter.settings)
            return nix.evaluate(Source(code, STRING_ORIGIN, folder))
        policy = nix.resources.policy
        assert isinstance(policy, ScriptPolicy)
        if self.entry is not None:
            policy.grant(self.entry)
            file = nix.resources.files.resolve_import(self.entry)
        else:
            file = _entry_resource(class_path, _on_class_path(self._subject))
        # If the source is a link, this is the folder that its relative paths start from.
        policy.grant(file.rpartition("/")[0] or "/")
        return nix.import_file(file)


def _on_class_path(name: str) -> str:
    return (CLASS_PATH + canonical("/" + printable(name))).rstrip("/")


def _entry_resource(class_path: ClassPath, path: str) -> str:
    """Find the file without asking whether `path` is a folder, which could search every jar."""
    for file in (path, path + "/default.nix"):
        if class_path.look(class_path.name_of(file)) == REGULAR:
            return file
    name = class_path.name_of(path)
    raise EvalError(f"the class path has no file '{name}', and no such folder with a 'default.nix'")
