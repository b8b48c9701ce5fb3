"""Lists a system's options, with the fields of NixOS' `options.json` or as Markdown.

The system's own `lib` describes each option. The walk is done here, so that it ends in a type that
contains itself and goes on past a default that fails.

The listing is that of nixpkgs' `optionAttrSetToDocList`, without hidden and internal options.
"""

from __future__ import annotations

import re

from nixpoly.formats.markdown import as_block, as_code
from nixpoly.modules.attempts import items, member, members, quietly, text
from nixpoly.modules.finding import Subtree, name_in_project
from nixpoly.modules.option_types import Submodules, description_of, sub_options
from nixpoly.modules.snapshots import Failed, in_lines, option_snapshot
from nixpoly.modules.systems import System, is_option
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.values import AttrSet, Lazy, force, make_set

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIELDS = ("declarations", "default", "example", "loc", "readOnly", "type")
_ROLE = re.compile(r"\{(?:command|env|file|manpage|option|var)\}(?=`)")


def list_options(subject: System | Subtree) -> dict[str, dict[str, Any]]:
    """Return the options that are neither hidden nor internal, by name."""
    lister = _Lister(subject)
    with quietly():
        lister.walk({"": subject.options}, [])
    return dict(sorted(lister.found.items()))


class _Lister:
    def __init__(self, subject: System | Subtree) -> None:
        self._root = subject.root
        library = subject.library and current_state().import_file(subject.library)
        self._describe = member(library, "optionAttrSetToDocList")
        if self._describe is None:
            raise NixError("cannot list the options, since they were not made by nixpkgs' lib")
        self._no_options = member(library, "types", "unspecified", "getSubOptions")
        self.found: dict[str, dict[str, Any]] = {}

    @recursive
    def walk(self, group: dict[str, Lazy], around: list[Submodules]) -> None:
        for name in sorted(group):
            value = force(group[name])
            if type(value) is AttrSet and is_option(value):
                self._add(value)
                self._enter(value, around)
            else:
                self.walk(members(value), around)

    def _add(self, option: AttrSet) -> None:
        shallow = make_set({**members(option, "type"), "getSubOptions": self._no_options})
        alone = make_set({"option": make_set({**option.attrs, "type": shallow})})
        entry = members(items(call(self._describe, alone))[0])
        if member(entry.get("visible")) is False or member(entry.get("internal")) is True:
            return
        fields = {name: option_snapshot(entry[name]) for name in _FIELDS if name in entry}
        for name in ("default", "example"):
            if type(fields.get(name)) is Failed or type(_text_of(fields.get(name))) is Failed:
                del fields[name]
        declarers = [text(each) for each in items(entry.get("declarations"))]
        fields["declarations"] = [name_in_project(file, self._root) for file in declarers]
        fields["description"] = description_of(option) or None
        self.found[text(entry.get("name"))] = dict(sorted(fields.items()))

    def _enter(self, option: AttrSet, around: list[Submodules]) -> None:
        if member(option, "visible") not in (None, True, "transparent"):
            return
        modules = Submodules(option.attrs.get("type"))
        if modules.identity and any(each.identity == modules.identity for each in around):
            return
        if not modules.goes_on_without_end(around):
            path = [text(step) for step in items(option, "loc")]
            self.walk(sub_options(option, path), [*around, modules])


def _text_of(literal: Any) -> Any:
    return literal.get("text") if isinstance(literal, dict) else None


def as_markdown(options: dict[str, dict[str, Any]]) -> str:
    """The module system's own `_module` is in every system, and is left out."""
    blocks = []
    for name, fields in options.items():
        if name.startswith("_module."):
            continue
        blocks.append(f"## {as_code(name)}")
        if fields["description"]:
            blocks.append(without_roles(fields["description"]).strip(" \n"))
        read_only = " (read-only)" if fields.get("readOnly") else ""
        blocks.append(f"**Type:** {as_code(fields['type'])}{read_only}")
        for field in ("default", "example"):
            if field in fields:
                blocks.append(f"**{field.title()}:**{_literal(fields[field])}")
        if fields["declarations"]:
            blocks.append("**Declared in:** " + ", ".join(map(as_code, fields["declarations"])))
    return "\n\n".join(blocks) + "\n" * bool(blocks)


def _literal(literal: Any) -> str:
    words = _text_of(literal)
    if not isinstance(words, str):  # Older versions of lib leave a value as it is.
        words = "\n".join(in_lines(literal))
    elif literal.get("_type") == "literalMD":
        return "\n\n" + without_roles(words).strip(" \n")
    words = words.strip("\n")
    if "\n" not in words:
        return " " + as_code(words)
    return "\n\n" + as_block(words, "nix")


def without_roles(markdown: str) -> str:
    """Drop the marks with which NixOS' manual says what kind of thing some code is."""
    return _ROLE.sub("", markdown)
