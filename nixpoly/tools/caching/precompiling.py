"""Compiles files and folders into one file, and evaluates nothing."""

from __future__ import annotations

from nixpoly.compiler.loading.precompiled import pack
from nixpoly.files.disk import DIRECTORY, REGULAR
from nixpoly.files.filesystem import join
from nixpoly.runtime.diagnostics.report import render_warning
from nixpoly.runtime.errors import NixError, UndefinedVariableError
from nixpoly.tools.evaluating.inputs import File, Input

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from nixpoly.compiler.loading.program import Program
    from nixpoly.files.filesystem import FileSystem
    from nixpoly.interpreter import Interpreter


def precompile(interpreter: Interpreter, inputs: Sequence[Input]) -> bytes:
    """Return the content of the file. Of a folder, every `.nix` file is compiled."""
    return pack(_programs(interpreter, inputs))


def _programs(interpreter: Interpreter, inputs: Sequence[Input]) -> Iterator[Program]:
    files = interpreter.resources.files
    for each in inputs:
        path = files.resolve(each.path(interpreter)) if isinstance(each, File) else None
        if path is None or files.kind(path) != DIRECTORY:
            yield interpreter.translate(each.source(interpreter))
            continue
        found = _nix_files(files, path, set())
        if not found:
            raise NixError(f"folder '{path}' holds no '.nix' file")
        for file in found:
            try:
                yield interpreter.translate(interpreter.read_source(file))
            except UndefinedVariableError as error:
                # `scopedImport` or the host may still bind the variable.
                text = f"not precompiling '{file}': {error._text}"
                interpreter.log(render_warning(text, error._position))


def _nix_files(files: FileSystem, folder: str, seen: set[str]) -> list[str]:
    """Links are followed, but never to a folder that has been searched."""
    seen.add(folder)
    found = []
    for name in sorted(files.entries(folder)):
        path = files.resolve(join(folder, name))
        kind = files.kind(path)
        if kind == DIRECTORY and path not in seen:
            found += _nix_files(files, path, seen)
        elif kind == REGULAR and name.endswith(".nix"):
            found.append(path)
    return found
