"""Tells whether a derivation does nothing but run a known script in nixpkgs' own environment.

No hash checks what is concluded from this, so anything unknown is a reason for doubt.
"""

from __future__ import annotations

import re

from nixpoly.files.trees import File
from nixpoly.outputs.known_scripts import KNOWN
from nixpoly.runtime.text import from_bytes
from nixpoly.store.hashes import hash_text
from nixpoly.store.paths import is_store_path, name_part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

    from nixpoly.outputs.attributes import Attributes
    from nixpoly.store.store import Store

# These steps come before a builder's own script. Each release has had its own choice of them.
_LOADING = re.compile(
    r"""(?: (?:if|elif)\ \[\ -[ef]\ (?P<file>"\$NIX_ATTRS_SH_FILE"|\.attrs\.sh)\ \];\ then\s
            (?:\.|source)\ (?P=file)[;\n]\ ?(?:fi\n)?
          | source\ "?\$(?:NIX_ATTRS_SH_FILE|stdenv/setup|1)"?\n )*""",
    re.VERBOSE,
)
# These attributes may have any value, since no known script runs a phase or a compiler.
_INERT = {
    *("name", "pname", "version", "system", "builder", "args", "stdenv", "out", "outputs"),
    *("allowSubstitutes", "preferLocalBuild", "strictDeps", "doCheck", "doInstallCheck"),
    *("enableParallelBuilding", "enableParallelChecking", "enableParallelInstalling"),
    *("__darwinAllowLocalNetworking", "__impureHostDeps", "__propagatedImpureHostDeps"),
    *("__propagatedSandboxProfile", "__sandboxProfile", "NIX_MAIN_PROGRAM"),
    # nixpkgs adds these for another host platform, and for static linking.
    *("configureFlags", "cmakeFlags", "mesonFlags", "dontDisableStatic", "hardeningDisable"),
    *("NIX_CFLAGS_LINK", "NIX_HARDENING_ENABLE"),
}
# A standard environment brings these along. They only add to phases.
_STANDARD_INPUT = (
    r"(patchelf|paxctl|apple-sdk)-[0-9.]+|update-autotools-gnu-config-scripts-hook"
    r"|(audit-tmpdir|compress-man-pages|make-symlinks-relative|move-docs|move-lib64|move-sbin"
    r"|move-systemd-user-units|multiple-outputs|no-broken-symlinks|patch-shebangs|win-dll-link"
    r"|prune-libtool-files|reproducible-builds|set-source-date-epoch-to-latest|strip)\.sh"
)
# Its `preHook` has only comments, and plain settings for compilers and linkers.
_COMPILER_SETTING = re.compile(
    r"((export )?(NIX_\w+|commonStripFlags|stripDebugFlags|PATH_LOCALE|MACOSX_DEPLOYMENT_TARGET)="
    r'("?)([-\w./]|\$\{NIX_\w+-1\})*\4)?(( |^)#.*)?'
)
_LONGEST_SCRIPT = 1 << 20


def plain_lines(script: str) -> str:
    """Return a shell script without its indentation, its blank lines and its lines of comment."""
    lines = [line.strip(" ") for line in script.split("\n")]
    return "\n".join([line for line in lines if line[:1] not in ("", "#")])


def fingerprint(script: str) -> str:
    return hash_text("sha256", plain_lines(script)).base16


def kind_of(script: str) -> str | None:
    return KNOWN.get(fingerprint(script), (None,))[0]


def builder_script(attributes: Attributes, store: Store) -> str:
    """Return what a derivation's shell runs once it has loaded `stdenv`, if that is its way."""
    flag, *paths = attributes.fields.arguments or [""]
    whole = plain_lines("\n".join([source_text(store, path) for path in paths])) + "\n"
    loading = _LOADING.match(whole)[0]  # type: ignore[index]
    is_usual = flag == "-e" and "stdenv/" in loading and len(paths) == 1 + loading.count("$1")
    return whole[len(loading) :] if is_usual else ""


def doubt_about(
    attributes: Attributes, store: Store, kind: str, used: Collection[str], tools: str = ""
) -> str | None:
    """Return what might make the output differ from what a builder of some `kind` makes.

    The caller has taken the `used` attributes into account. `tools` is a pattern for the names of
    the inputs that this builder needs.
    """
    stdenv = store.makers.get(attributes.text("stdenv"))
    if stdenv is None or kind_of(builder_script(attributes, store)) != kind:
        return "its builder"
    for name, value in attributes.values.items():
        if name == "nativeBuildInputs":
            is_known = _are_all(attributes.words(name), f"{_STANDARD_INPUT}|{tools}")
        elif name == "outputChecks":
            is_known = name in used or value in ({}, {"out": {}})
        else:
            is_known = not value or name in _INERT or name in used
        if not is_known:
            return f"its attribute '{name}'"
    if list(attributes.fields.outputs) != ["out"]:
        return "its attribute 'outputs'"
    settings = stdenv.fields().environment
    if attributes.fields.builder != settings.get("shell") or not _is_standard(settings, store):
        return "its 'stdenv'"
    return None


def _are_all(paths: list[str], pattern: str) -> bool:
    return all(re.fullmatch(pattern, name_part(path) or "?") for path in paths)


def _is_standard(stdenv: dict[str, str], store: Store) -> bool:
    setup = stdenv.get("setup", "")
    inputs = f"{stdenv.get('defaultNativeBuildInputs', '')} {stdenv.get('defaultBuildInputs', '')}"
    return (
        name_part(setup) == "setup.sh"
        and "\ngenericBuild() {\n" in source_text(store, setup)
        and _are_all(inputs.split(), _STANDARD_INPUT)
        and all(map(_COMPILER_SETTING.fullmatch, stdenv.get("preHook", "").split("\n")))
    )


def source_text(store: Store, path: str) -> str:
    """Return a script that the evaluation has added to the store, or else a text that is none."""
    file = store.added(path) if is_store_path(path) else None
    if not isinstance(file, File) or file.size > _LONGEST_SCRIPT:
        return "?"
    return from_bytes(b"".join(file.chunks()))
