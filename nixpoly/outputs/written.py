"""Outputs that are only written down: those of nixpkgs' `writeTextFile` and `linkFarm`.

No hash checks these. So a derivation is taken for one only if its script is exactly one that
nixpkgs has used, and nothing else in it could change the result.

That rules out a `checkPhase`, inputs, other attributes and hooks in `stdenv`. Only `stdenv`'s
`setup.sh` is taken on trust, since it differs in each release. Unlike in Nix, the references leave
out a path that has lost its context, if only a build would show that an input needs it.
"""

from __future__ import annotations

import re

from nixpoly.files.trees import Link, TextFile, descend, place
from nixpoly.outputs.attributes import Attributes
from nixpoly.outputs.known_scripts import BUILD, MOVE_TO_N, MOVE_TO_TARGET, PRINT_TO_TARGET
from nixpoly.outputs.standard_builds import doubt_about, kind_of
from nixpoly.runtime.errors import EvalError
from nixpoly.store.paths import hash_part, own_placeholder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.files.trees import Folder, Node
    from nixpoly.store.derivations import Fields
    from nixpoly.store.store import Store

_VARIABLES = {MOVE_TO_N: "n", MOVE_TO_TARGET: "target", PRINT_TO_TARGET: "target"}
_CHECKS = ("allowedReferences", "allowedRequisites", "disallowedReferences", "disallowedRequisites")
_HASH = re.compile(r"/nix/store/([0-9a-z]{32})")
_WORD = r"(?:[-\w,.+:@%/]|'[^']*'|\\')+"  # This is all that `escapeShellArg` writes.
_TARGET = re.compile(rf"(\w+)=\$out(\$destination|(?=[/']){_WORD}|)\n", re.ASCII)
_FARM_START = re.compile(r"mkdir -p \$out[;\n] *cd \$out;? *\n")
_FARM_ENTRY = re.compile(
    rf"""\s*(?:mkdir -p (?:-- )?"\$\(dirname (?:-- )?(?P<above>{_WORD})\)"\n *)?"""
    rf"ln -s (?P<dashes>-- )?(?P<target>{_WORD}) (?P<name>{_WORD});?\n",
    re.ASCII,
)


def written_output(attributes: Attributes, path: str, store: Store) -> tuple[Node, set[str]]:
    """Return the output at `path` and its references. Raise an `EvalError` that says why not."""
    used: tuple[str, ...] = ("buildCommand", "passAsFile", "outputChecks", *_CHECKS)
    script = filled(attributes, "buildCommand", path)
    if start := _FARM_START.match(script):
        node = _link_farm(script, start.end())
    else:
        node, used = written_text(attributes, path), (*used, "text", "executable", "destination")
    if node is None:
        raise EvalError("Its script is no known one of `writeTextFile` or `linkFarm`.")
    references = _references(node, attributes.fields, path, store)
    doubt = doubt_about(attributes, store, BUILD, used) or _failed_check(
        attributes, references, path
    )
    if not {*attributes.words("passAsFile")} <= {"buildCommand", "text"}:
        doubt = "its attribute 'passAsFile'"
    if doubt:
        raise EvalError(f"Its script only writes files, but {doubt} might change the result.")
    return node, references


def filled(attributes: Attributes, name: str, path: str) -> str:
    """Return an attribute as the builder of the output at `path` sees it."""
    return attributes.text(name).replace(own_placeholder("out"), path)


def split_target(script: str) -> tuple[re.Match[str] | None, str]:
    """Return the first line of `writeTextFile`'s script, if this is like it, and the rest."""
    target = _TARGET.match(script)
    return target, script[target.end() if target else 0 :]


def written_text(attributes: Attributes, path: str) -> Node | None:
    """Return what `writeTextFile` has written before it runs any `checkPhase`."""
    target, rest = split_target(filled(attributes, "buildCommand", path))
    kind = kind_of(rest)
    is_passed = "text" in attributes.words("passAsFile") and not attributes.is_structured
    if target is None or _VARIABLES.get(kind or "") != target[1]:
        return None
    if not (is_passed or kind == PRINT_TO_TARGET) or type(attributes.values.get("text")) is not str:
        return None
    is_variable = target[2] == "$destination"
    destination = filled(attributes, "destination", path) if is_variable else _unquoted(target[2])
    return _text_file(filled(attributes, "text", path), destination, attributes.flag("executable"))


def output_checks(attributes: Attributes, output: str) -> dict[str, object]:
    """Return what Nix checks of an output after a build. There an empty list counts too."""
    if not attributes.is_structured:
        return {name: attributes.words(name) for name in _CHECKS if name in attributes.values}
    checks = attributes.values.get("outputChecks")
    own = checks.get(output) if isinstance(checks, dict) else None
    return own if isinstance(own, dict) else {}


def _failed_check(attributes: Attributes, references: set[str], path: str) -> str | None:
    """Raise the error that a build would end in, or return the check that only a build can make."""
    for name, listed in output_checks(attributes, "out").items():
        if name not in _CHECKS or not isinstance(listed, list):
            return f"its check '{name}'"
        named = {path if each == "out" else str(each) for each in listed}
        is_allowing, is_deep = name.startswith("allowed"), name.endswith("Requisites")
        others = references - {path} if is_deep else references
        if refused := sorted(others - named if is_allowing else others & named):
            raise EvalError(
                f"A build would fail, since by its '{name}' the output is not allowed to refer to "
                f"'{refused[0]}'."
            )
        if is_deep and others and (is_allowing or named):
            return f"its check '{name}'"
    return None


def _unquoted(word: str) -> str:
    return re.sub(r"'([^']*)'|\\(')", lambda match: match[2] or match[1], word)


def _names(path: str) -> str | None:
    """Return a path inside the output without its empty names, or None if it is not that plain."""
    names = [name for name in path.split("/") if name]
    is_plain = names and not ({".", ".."} & {*names} or "\n" in path or path.endswith("/"))
    return "/".join(names) if is_plain else None


def _text_file(text: str, destination: str, is_executable: bool) -> Node | None:
    file = TextFile(text)
    file.executable = is_executable
    if not destination:
        return file
    relative = _names(destination)
    if relative is None or destination[0] != "/":
        return None
    root: Folder = {}
    place(root, relative, file)
    return root


def _link_farm(script: str, offset: int) -> Node | None:
    root: Folder = {}
    while entry := _FARM_ENTRY.match(script, offset):
        offset = entry.end()
        name, target = _unquoted(entry["name"]), _unquoted(entry["target"])
        relative = _names(name)
        is_option = not entry["dashes"] and "-" in (name[:1], target[:1])
        if relative is None or name[0] == "/" or not target or is_option:
            return None
        if entry["above"] != entry["name"] and (entry["above"] or "/" in relative):
            return None
        # `ln` would fail on a name that is taken, or would follow a link on the way to it.
        if descend(root, relative) is not None:
            return None
        try:
            place(root, relative, Link(target))
        except EvalError:
            return None
    return None if script[offset:].strip(" \n") else root


def _references(node: Node, fields: Fields, path: str, store: Store) -> set[str]:
    """Like Nix, look in the output for the hashes of itself and of all that its inputs need."""
    inputs = [*fields.sources]
    for derivation, uses in fields.inputs.items():
        outputs = store.derivation(derivation).outputs
        inputs += filter(None, map(outputs.get, uses))
    text, candidates = _all_text(node), {path, *inputs}
    # Only a path that has lost its context can be in the text without being an input.
    if {*_HASH.findall(text)} - {*map(hash_part, candidates)}:
        for each in inputs:
            fresh = _known_references(each, store) - candidates
            candidates |= fresh
            inputs += fresh
    return {each for each in candidates if hash_part(each) in text}


def _known_references(path: str, store: Store) -> set[str]:
    """Return those of an object's references that can be known without fetching it."""
    maker = store.makers.get(path)
    if maker is None:
        return {*store.references(path)} if path in store.files.mounts else set()
    try:
        return written_output(Attributes(maker), path, store)[1]
    except EvalError:
        return set()


def _all_text(node: Node) -> str:
    if isinstance(node, dict):
        return " ".join([f"{name} {_all_text(child)}" for name, child in node.items()])
    return node.text if isinstance(node, TextFile) else node.target  # type: ignore[union-attr]
