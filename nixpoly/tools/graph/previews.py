"""The text that goes into a generated file, for a person to read.

A preview may differ from what a build gives, so it is never mounted, and no Nix code can read it.
"""

from __future__ import annotations

import json
import posixpath
import re

from nixpoly.files.filesystem import join, split_store_path
from nixpoly.files.trees import File, Link, TextFile
from nixpoly.outputs.attributes import Attributes
from nixpoly.outputs.standard_builds import plain_lines
from nixpoly.outputs.written import filled, written_output, written_text
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.text import from_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.files.trees import Node
    from nixpoly.store.store import Store

STORE_PATH = r"/nix/store/[-+.?=\w/]+"
# These are the scripts of NixOS' units, of `concatTextFile`, and of `sshd_config`.
_UNIT = re.compile(
    r"""name='?([^'\n/]+)'?\nmkdir -p "\$out/\$\(dirname -- "\$name"\)"\n"""
    r"""(?:mv "\$textPath"|echo -n "\$text" >|printf "%s" "\$text" >) "\$out/\$name\""""
)
_CONCATENATION = re.compile(
    r"""file=\$out\$destination\nmkdir -p "\$\(dirname "\$file"\)"\ncat \$files > "\$file"\n"""
    r"""if \[ -n "\$executable" \]; then\nchmod \+x "\$file"\nfi\neval "\$checkPhase\""""
)
_APPENDING = re.compile(rf"cat ({STORE_PATH}) - >\$out <<(\w+)\n((?:.*\n)*?)\2\n?")
# A script that ends so has checked a file, and passes it on.
_PASSING_ON = re.compile(rf"""(?:^|\s)(?:cp|ln -s) "?(\$src|{STORE_PATH})"? "?\$out"?\s*\Z""")
_TEXTS = ("text", "content")
_MOST_LINKS = 40


class Preview:
    """`doubts` says how a build's result may differ from `node`. It is empty if it cannot."""

    def __init__(self, node: Node, *doubts: str) -> None:
        self.node = node
        self.doubts = list(doubts)

    @property
    def text(self) -> str:
        assert isinstance(self.node, File)
        return from_bytes(b"".join(self.node.chunks()))


def preview(store: Store, path: str) -> Preview | None:
    """Return what is at a path in the store, after links, or None if only a builder knows."""
    doubts = []
    for _ in range(_MOST_LINKS):
        owner, inside = split_store_path(path)
        if (whole := _object(store, owner) if owner else None) is None:
            return None
        doubts += whole.doubts
        node: Node | None = whole.node
        here, rest = owner, [step for step in inside.split("/") if step]
        while rest and isinstance(node, dict):
            here = join(here, rest[0])
            node = node.get(rest.pop(0))
        if not isinstance(node, Link):
            return None if node is None or rest else Preview(node, *doubts)
        path = posixpath.normpath(posixpath.join(posixpath.dirname(here), node.target, *rest))
    return None


def _object(store: Store, path: str) -> Preview | None:
    if (node := store.added(path)) is not None:
        return Preview(node)
    if (maker := store.maker(path)) is None or list(maker.outputs) != ["out"]:
        return None
    recipe = Attributes(maker)
    try:
        return Preview(written_output(recipe, path, store)[0])
    except EvalError:
        return _made_from_text(store, recipe, path)


def _made_from_text(store: Store, recipe: Attributes, path: str) -> Preview | None:
    script, name = filled(recipe, "buildCommand", path), recipe.derivation.name
    checked = f"this is the text that goes into '{name}', which a build may check or reformat"
    if (node := written_text(recipe, path)) is not None:
        return Preview(node, checked)
    if unit := _UNIT.fullmatch(plain_lines(script)):
        return Preview({unit[1]: TextFile(filled(recipe, "text", path))})
    if _CONCATENATION.fullmatch(plain_lines(script)) and not recipe.text("destination"):
        doubts = [checked] * recipe.flag("checkPhase")
        return _joined(store, recipe.words("files"), "", doubts)
    if added := _APPENDING.fullmatch(script):
        expanded = f"in a build of '{name}', the shell expands each '$', '`' and '\\' at its end"
        doubts = [expanded] if {*added[3]} & {*"$`\\"} else []
        return _joined(store, [added[1]], added[3], doubts)
    if passed := _PASSING_ON.search(script):
        source = recipe.text("src") if passed[1] == "$src" else passed[1]
        if (found := _joined(store, [source], "", [checked])) is not None:
            return found
    for field in _TEXTS if script else ():
        if type(recipe.values.get(field)) is str:
            return Preview(TextFile(filled(recipe, field, path)), checked)
    if script and "value" in recipe.values:
        value = recipe.values["value"]
        text = json.dumps(value, indent=2, ensure_ascii=False) if recipe.is_structured else value
        doubt = f"this is the JSON that goes into '{name}', which a build writes in its own format"
        return Preview(TextFile(text + "\n"), doubt)
    return None


def _joined(store: Store, paths: list[str], end: str, doubts: list[str]) -> Preview | None:
    texts = []
    for path in paths:
        if (part := preview(store, path)) is None or not isinstance(part.node, File):
            return None
        texts.append(part.text)
        doubts = [*doubts, *part.doubts]
    return Preview(TextFile("".join(texts) + end), *doubts)
