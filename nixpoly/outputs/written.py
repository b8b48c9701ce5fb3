"""Outputs that are only written down: those of nixpkgs' `writeTextFile` and `linkFarm`.

No hash checks these. So a derivation is taken for one only if its script is exactly one that
nixpkgs has used, and nothing else in it could change the result.
"""

from __future__ import annotations

import re

from nixpoly.files.trees import Link, TextFile, descend, place
from nixpoly.outputs.standard_builds import doubt_about, fingerprint
from nixpoly.runtime.errors import EvalError
from nixpoly.store.paths import hash_part, own_placeholder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.files.trees import Folder, Node
    from nixpoly.store.derivations import Fields
    from nixpoly.store.store import Store

# By the fingerprint of what follows its first line, the variable that a script of `writeTextFile`
# sets there. Each moves the text to that place, and makes it executable on request. Newest first.
TEXT_SCRIPTS = {
    "d38008e17c13f78ca650a03f6aa6a8113b077c498041757caf81d033b99d3175": "target",
    "f92b02fc58cd2df59cde9225d3ab2f1e19c70c02723d4066264e48d1d5028bc0": "target",
    "142c072991b73d37cac0b24738e70d7e5f5f6fca9737311b34445525f6cb6be0": "target",
    "57b25b26b3976754053fda1959881d7ed98cc8eaaf18c834cea0290f0aec30bf": "n",
    "24b632e647dce33efc393788e48607505bc8eb3159e1d11a490561ee19a7261d": "n",
}

_HASH = re.compile(r"/nix/store/([0-9a-z]{32})")
_WORD = r"(?:[-\w,.+:@%/]|'[^']*'|\\')+"  # This is all that `escapeShellArg` writes.
_TARGET = re.compile(rf"(\w+)=\$out(\$destination|(?=[/']){_WORD}|)\n", re.ASCII)
_FARM_START = re.compile(r"mkdir -p \$out[;\n] *cd \$out;? *\n")
_FARM_ENTRY = re.compile(
    rf"""\s*(?:mkdir -p (?:-- )?"\$\(dirname (?:-- )?(?P<above>{_WORD})\)"\n *)?"""
    rf"ln -s (?P<dashes>-- )?(?P<target>{_WORD}) (?P<name>{_WORD});?\n",
    re.ASCII,
)


def written_output(fields: Fields, path: str, store: Store) -> tuple[Node, set[str]]:
    """Return the output at `path` and its references. Raise an `EvalError` that says why not."""

    def filled(name: str) -> str:
        return fields.environment.get(name, "").replace(own_placeholder("out"), path)

    script = filled("buildCommand")
    target, start = _TARGET.match(script), _FARM_START.match(script)
    used: tuple[str, ...] = ()
    node: Node | None = None
    if target and TEXT_SCRIPTS.get(fingerprint(script[target.end() :])) == target[1]:
        used = ("text", "executable", "destination")
        is_variable = target[2] == "$destination"
        destination = filled("destination") if is_variable else _unquoted(target[2])
        if "text" in filled("passAsFile").split():
            node = _text_file(filled("text"), destination, bool(filled("executable")))
    elif start:
        node = _link_farm(script, start.end())
    if node is None:
        raise EvalError("Its script is no known one of `writeTextFile` or `linkFarm`.")
    if doubt := doubt_about(fields, store, used):
        raise EvalError(f"Its script only writes files, but {doubt} might change the result.")
    return node, _references(node, fields, path, store)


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
        return written_output(maker.fields(), path, store)[1]
    except EvalError:
        return set()


def _all_text(node: Node) -> str:
    if isinstance(node, dict):
        return " ".join([f"{name} {_all_text(child)}" for name, child in node.items()])
    return node.text if isinstance(node, TextFile) else node.target  # type: ignore[union-attr]
