"""Tells whether a derivation does nothing but run its `buildCommand` in nixpkgs' own environment.

No hash checks what is concluded from this, so anything unknown makes the answer no.
"""

from __future__ import annotations

import re

from nixpoly.files.trees import File
from nixpoly.runtime.text import from_bytes
from nixpoly.store.hashes import hash_text
from nixpoly.store.paths import is_store_path, name_part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

    from nixpoly.store.derivations import Fields
    from nixpoly.store.store import Store

# These are the fingerprints of the scripts that nixpkgs has used to load `stdenv` and start it.
STARTERS = {
    "0fd1738c6f677a1a64b7b50c4bca2749486aa552197c3a7f9396a4e300eeac09",
    "2787ea2f3b61fe58cc8e01fb0a974aed48db134c42a674559d008e91a5feee39",
    "9e57db550af6ac292b57e6df3b71bce5d4713dc3a3ed6ca41f382a66e4772918",
    "e305d2ce3a5b89818c2b9519982fc643f656e665b277957a76e99fc42056c242",
    "ee941420efdf415116212fc8a1b71c6b869b575af058e26a4756514485ceeb37",
}

# These attributes may have any value, since `buildCommand` runs in the place of all phases.
_INERT = {
    *("name", "pname", "version", "system", "builder", "stdenv", "out", "buildCommand"),
    *("passAsFile", "allowSubstitutes", "preferLocalBuild", "strictDeps", "doCheck"),
    *("doInstallCheck", "enableParallelBuilding", "enableParallelChecking"),
    *("enableParallelInstalling", "__darwinAllowLocalNetworking", "__impureHostDeps"),
    *("__propagatedImpureHostDeps", "__propagatedSandboxProfile", "__sandboxProfile"),
    "NIX_MAIN_PROGRAM",
}
# A standard environment brings these along. They only add to phases.
_STANDARD_INPUT = re.compile(
    r"(patchelf|paxctl|apple-sdk)-[0-9.]+|update-autotools-gnu-config-scripts-hook"
    r"|(audit-tmpdir|compress-man-pages|make-symlinks-relative|move-docs|move-lib64|move-sbin"
    r"|move-systemd-user-units|multiple-outputs|no-broken-symlinks|patch-shebangs"
    r"|prune-libtool-files|reproducible-builds|set-source-date-epoch-to-latest|strip)\.sh"
)
# Its `preHook` has only comments, and plain settings for compilers and linkers.
_COMPILER_SETTING = re.compile(
    r"((export )?(NIX_\w+|commonStripFlags|stripDebugFlags|PATH_LOCALE|MACOSX_DEPLOYMENT_TARGET)="
    r'("?)([-\w./]|\$\{NIX_\w+-1\})*\4)?(( |^)#.*)?'
)
_LONGEST_SCRIPT = 1 << 20


def fingerprint(script: str) -> str:
    """Return the hash of a shell script, without its blank lines and its indentation."""
    lines = [line.strip(" ") for line in script.split("\n")]
    return hash_text("sha256", "\n".join(filter(None, lines))).base16


def doubt_about(fields: Fields, store: Store, used: Collection[str]) -> str | None:
    """Return what else might shape the output, if anything. The script reads the `used` names."""
    environment = fields.environment
    for name, value in environment.items():
        if (
            value
            and name not in _INERT
            and name not in used
            and (name, value) != ("outputs", "out")
        ):
            return f"its attribute '{name}'"
    if not {*environment.get("passAsFile", "").split()} <= {"buildCommand", "text"}:
        return "its attribute 'passAsFile'"
    flag, *scripts = fields.arguments or [""]
    starter = "\n".join([_source_text(store, path) for path in scripts])
    stdenv = store.makers.get(environment.get("stdenv", ""))
    if flag != "-e" or fingerprint(starter) not in STARTERS or stdenv is None:
        return "its builder"
    settings = stdenv.fields().environment
    if fields.builder != settings.get("shell") or not _is_standard(settings, store):
        return "its 'stdenv'"
    return None


def _is_standard(stdenv: dict[str, str], store: Store) -> bool:
    setup = stdenv.get("setup", "")
    inputs = f"{stdenv.get('defaultNativeBuildInputs', '')} {stdenv.get('defaultBuildInputs', '')}"
    return (
        name_part(setup) == "setup.sh"
        and "\ngenericBuild() {\n" in _source_text(store, setup)
        and all(_STANDARD_INPUT.fullmatch(name_part(path)) for path in inputs.split())
        and all(map(_COMPILER_SETTING.fullmatch, stdenv.get("preHook", "").split("\n")))
    )


def _source_text(store: Store, path: str) -> str:
    """Return a script that the evaluation has added to the store, or else a text that is none."""
    file = store.files.mounts.get(path) if is_store_path(path) else None
    if not isinstance(file, File) or file.size > _LONGEST_SCRIPT:
        return "?"
    return from_bytes(b"".join(file.chunks()))
