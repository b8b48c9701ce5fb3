"""Lay out the Python modules that the jar carries: `graalpy bundle.py OUT_DIR`.

    importer                 the text of `nixpoly.bridge.importer`, which reads the rest
    source/NAME              nixpoly and its dependencies, for a GraalPy with other bytecode
    build                    a hash of the compiler's source, which compiled Nix code must match
    settings                 the settings that Java offers, from which it makes its options
    bytecode/MAGIC/NAME      their bytecode, and that of the standard modules they use most
    */modules                the names in each of those two folders; a final `/` marks a package

An embedded GraalPy has no bytecode cache, and takes seconds to compile even a few standard modules.
"""

from __future__ import annotations

import marshal
import sys
from collections.abc import Iterator
from importlib.util import MAGIC_NUMBER, find_spec
from pathlib import Path

from nixpoly.compiler.loading.identity import hash_of_code
from nixpoly.runtime.declared_settings import JAVA, WORDS
from nixpoly.runtime.settings import offered_by

CHECKOUT = Path(__file__).resolve().parent.parent
SITE = CHECKOUT / "build/site"
PACKAGES = {
    "nixpoly": CHECKOUT / "nixpoly",
    "nixpoly.generated": CHECKOUT / "generated",
    **{name: SITE / name for name in ("ecdsa", "tomli_w", "urllib3", "yaml")},
}
LEFT_OUT = (
    *[f"nixpoly.cli.{name}." for name in ("dap", "debugger", "each", "lsp", "nix", "repl")],
    *[f"nixpoly.tools.{name}." for name in ("debugging", "each", "editing", "flakes", "repl")],
    *("nixpoly.cli.testing.", "nixpoly.workers.", "nixpoly.bridge.javascript."),
    *("nixpoly.__main__", "nixpoly.pytest_plugin"),
    *("nixpoly.generated.Nix", "ecdsa.test_", "urllib3.contrib.emscripten"),
)
STANDARD = (
    *("__future__", "base64", "bisect", "copy", "hashlib", "platform", "string", "struct"),
    *("typing", "json", "json.decoder", "json.encoder", "json.scanner"),
    *("tomllib", "tomllib._parser", "tomllib._re", "tomllib._types"),
)


def own_modules() -> Iterator[tuple[str, Path]]:
    yield "six", SITE / "six.py"  # For ecdsa.
    for package, folder in PACKAGES.items():
        for file in sorted(folder.rglob("*.py")):
            steps = file.relative_to(folder).with_suffix("").parts
            name = ".".join((package, *steps)).removesuffix(".__init__")
            if not f"{name}.".startswith(LEFT_OUT):
                yield name, file


def standard_modules() -> Iterator[tuple[str, Path]]:
    for name in STANDARD:
        spec = find_spec(name)
        assert spec is not None and spec.origin is not None, name
        if spec.has_location:
            yield name, Path(spec.origin)


def index(modules: dict[str, Path]) -> bytes:
    lines = (name + "/" * (file.name == "__init__.py") for name, file in modules.items())
    return "\n".join(lines).encode()


def settings_table() -> bytes:
    """Return a line for each option of `NixOptions.java`, with tabs between its five fields."""
    lines = []
    for option, setting in offered_by(JAVA).items():
        default = setting.default
        if setting.kind == WORDS:
            assert isinstance(default, tuple)
            default = " ".join(default)
        shown = "" if default is None else str(default)
        lines.append("\t".join((option, setting.name, setting.kind, shown, setting.meaning)))
    return "\n".join(lines).encode()


def main(out: Path) -> None:
    own, standard = dict(own_modules()), dict(standard_modules())
    bytecode = f"bytecode/{MAGIC_NUMBER.hex()}"
    sources = {f"source/{name}": file.read_bytes() for name, file in own.items()}
    files = {
        **sources,
        "importer": sources["source/nixpoly.bridge.importer"],
        "source/modules": index(own),
        "settings": settings_table(),
        "build": hash_of_code().encode(),
        f"{bytecode}/modules": index(own | standard),
    }
    for name, file in (own | standard).items():
        old = out / bytecode / name
        if old.exists() and old.stat().st_mtime > file.stat().st_mtime:
            files[f"{bytecode}/{name}"] = old.read_bytes()
        else:
            code = compile(file.read_bytes(), f"<{name}>", "exec", dont_inherit=True)
            files[f"{bytecode}/{name}"] = marshal.dumps(code)

    for stale in out.rglob("*"):
        if stale.is_file() and stale.relative_to(out).as_posix() not in files:
            stale.unlink()
    for name, data in files.items():
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(data)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
