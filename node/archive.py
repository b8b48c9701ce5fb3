"""Writes nixpoly's Python as a zip file of bytecode. `build.js` runs this in Pyodide itself."""

from __future__ import annotations

import marshal
import sys
from collections.abc import Iterator
from importlib.util import MAGIC_NUMBER
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

DEPENDENCIES = ("ecdsa", "six", "tomli_w")
LEFT_OUT = (
    "nixpoly/cli/",
    "nixpoly/pytest_plugin",
    *[f"nixpoly/tools/{name}/" for name in ("debugging", "each", "flakes", "repl")],
    "nixpoly/tools/editing/evaluation/",
    "nixpoly/workers/",
    "nixpoly/__main__",
    "nixpoly/generated.",
    "nixpoly/generated/Nix",
    "ecdsa/test_",
)
UNCHECKED = (1).to_bytes(4, "little") + bytes(8)  # The header of bytecode that has no source.


def sources(checkout: Path) -> Iterator[tuple[str, Path]]:
    site = checkout / "build/site"
    folders = {"nixpoly": checkout / "nixpoly", "nixpoly/generated": checkout / "generated"}
    for name, folder in (folders | {name: site / name for name in DEPENDENCIES}).items():
        if not folder.is_dir():
            yield f"{name}.py", folder.with_suffix(".py")
        for file in sorted(folder.rglob("*.py")):
            yield f"{name}/{file.relative_to(folder)}", file


def licences(checkout: Path) -> Iterator[tuple[str, Path]]:
    for name in DEPENDENCIES:
        [file] = (checkout / "build/site").glob(f"{name}-*.dist-info/**/LICENSE")
        yield f"licences/{name}", file


def main(checkout: Path, out: Path) -> None:
    sys.path.insert(0, str(checkout))
    from nixpoly.compiler.loading.identity import hash_of_code

    files = {name: file.read_bytes() for name, file in licences(checkout)}
    for name, file in sources(checkout):
        if not name.startswith(LEFT_OUT):
            text = file.read_bytes()
            if name == "nixpoly/__init__.py":
                text += f"\n_BUILD = {hash_of_code()!r}\n".encode()
            code = compile(text, name, "exec", dont_inherit=True)
            files[f"{name}c"] = MAGIC_NUMBER + UNCHECKED + marshal.dumps(code)
    with ZipFile(out, "w") as archive:
        for name, data in files.items():
            archive.writestr(ZipInfo(name), data, ZIP_DEFLATED)
