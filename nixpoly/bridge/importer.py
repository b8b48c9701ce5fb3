"""Imports modules from the jar of the GraalVM language, as `polyglot/bundle.py` laid them out.

Java runs this text first, to reach all the rest. So it imports only what is built into GraalPy,
which `__future__` is not, and stays short, since it is parsed at each start.
"""

import marshal
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_ModuleSpec = sys.modules["_frozen_importlib"].ModuleSpec
_BYTECODE = f"bytecode/{sys.modules['_frozen_importlib_external'].MAGIC_NUMBER.hex()}"
_STANDARD = "/META-INF/resources/libpython/"


class _Importer:
    """`locate` gives the file of a module, or of a package if the name ends in a slash."""

    def __init__(self, load: "Callable[[str], Any]", locate: "Callable[[str], str | None]") -> None:
        self.load = load
        self.locate = locate

    def find_spec(self, name: str, *_: object) -> "Any":
        for suffix in ("", "/"):
            if file := self.locate(name + suffix):
                return _ModuleSpec(name, self, origin=file, is_package=bool(suffix))
        return None

    def create_module(self, spec: "Any") -> None:
        return None

    def exec_module(self, module: "Any") -> None:
        exec(self.load(module.__spec__.origin), module.__dict__)


def install(read: "Callable[[str], str]", shared: "Callable[..., Any]", has_room: bool) -> object:
    """`read` gives a file of the jars as a byte string, empty if there is none. `shared` keeps
    the code of each for the other contexts of the engine (see `SharedCode.java`). `has_room` says
    that no evaluation will start on a small stack."""

    def load(file: str) -> "Any":
        if code := shared(file):
            return code
        data = read(file).encode("latin-1")
        is_bytecode = file.startswith(_BYTECODE)
        return shared(file, marshal.loads(data) if is_bytecode else compile(data, file, "exec"))

    folder = _BYTECODE
    modules = read(f"{folder}/modules")
    if not modules:  # This is another GraalPy than the jar was built with.
        folder, modules = "source", read("source/modules")
    names = set(modules.split())

    def bundled(name: str) -> "str | None":
        return f"{folder}/{name.rstrip('/')}" if name in names else None

    def standard(name: str) -> "str | None":
        """A context's own `FileSystem` hides the standard library, but GraalPy's jar has it."""
        path = _STANDARD + name.replace(".", "/") + ("__init__.py" if name[-1] == "/" else ".py")
        return path if read(path) else None

    sys.meta_path[:] = [_Importer(load, bundled), *sys.meta_path, _Importer(load, standard)]
    vars(__import__("nixpoly"))["_BUILD"] = read("build")
    stack = __import__("nixpoly.system", fromlist=["Stack"]).Stack
    stack.is_small, stack.is_shared, stack.may_run_out = False, True, not has_room
    return __import__("nixpoly.bridge.jvm", fromlist=["Bridge"]).Bridge
