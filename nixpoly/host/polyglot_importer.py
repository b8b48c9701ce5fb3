"""Imports modules from the jar of the GraalVM language, as `polyglot/bundle.py` laid them out.

Java runs this text first, to reach all the rest. So it imports only what is built into GraalPy,
and stays short, since it is the one module that is parsed at each start.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def install(read: Callable[[str], str]) -> object:
    """`read` gives a file of the bundle as a byte string, empty if there is none."""
    import marshal
    import sys

    machinery = sys.modules["_frozen_importlib"]
    magic = sys.modules["_frozen_importlib_external"].MAGIC_NUMBER.hex()
    modules = read("modules").split()

    class Importer:
        def find_spec(self, name: str, *_: object) -> Any:
            is_package = f"{name}/" in modules
            found = is_package or name in modules
            return machinery.ModuleSpec(name, self, is_package=is_package) if found else None

        def create_module(self, spec: Any) -> None:
            return None

        def exec_module(self, module: Any) -> None:
            name = module.__spec__.name
            if bytecode := read(f"bytecode/{magic}/{name}"):
                code = marshal.loads(bytecode.encode("latin-1"))
            else:  # This is another GraalPy than the jar was built with.
                code = compile(read(f"source/{name}").encode("latin-1"), name, "exec")
            exec(code, module.__dict__)

    modules += read(f"bytecode/{magic}/modules").split()
    sys.meta_path.insert(0, Importer())
    __import__("nixpoly")._BUILD = read("build")
    return __import__("nixpoly.host.polyglot", fromlist=["Bridge"]).Bridge
