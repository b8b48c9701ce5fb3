"""Compares two systems option by option, and puts the likely causes first.

Causes are guessed from the source of the definitions. An effect is defined by the same text on both
sides. A cause is defined by other text, or else by text of the user's that does not read the
configuration.
"""

from __future__ import annotations

import re

from nixpoly.modules.attempts import member, members, quietly
from nixpoly.modules.definitions import resolve, within
from nixpoly.modules.option_types import is_alias, is_internal, sub_options
from nixpoly.modules.snapshots import ABSENT, UNREAD
from nixpoly.modules.subjects import default_of
from nixpoly.modules.systems import is_option
from nixpoly.runtime.values import Function, Lazy
from nixpoly.runtime.values.origins import attr_position
from nixpoly.tools.explaining.diff.changes import Change, Side, changes_between, paired, same
from nixpoly.tools.explaining.diff.option_values import OptionValues

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.runtime.positions import Position
    from nixpoly.tools.explaining.diff.option_values import Path

_READS_OPTIONS = re.compile(r"=.*\b(?:config|cfg)\b", re.DOTALL)
_TOKEN = re.compile(
    r"""[][(){};]|\b(?:let|in|with|assert)\b|"(?:[^"\\]|\\.)*"|''.*?''|#[^\n]*""", re.DOTALL
)
_LONGEST_BINDING = 20_000


def system_changes(old: Side, new: Side) -> list[Change]:
    first, second = old.ask(OptionValues, old.value), new.ask(OptionValues, new.value)
    before = old.ask(first.first_look, second.efforts)
    after = new.ask(second.first_look, first.efforts)
    ranked = []
    for path in sorted({*before, *after}):
        changes: list[Change] = []
        for steps, a, b in paired(before.get(path, ABSENT), after.get(path, ABSENT), []):
            # A part that was read on only one side may differ too.
            if same(a, b) and (a is UNREAD) == (b is UNREAD):
                continue
            pair = old.ask(first.closer_look, path, steps), new.ask(second.closer_look, path, steps)
            changes += changes_between(*pair, [*path, *steps])
        is_rewritten = bool(changes) and sources_of(first, path) != sources_of(second, path)
        for change in changes:
            steps = change.path[len(path) :]
            evidence = old.ask(Evidence, first, path, steps), new.ask(Evidence, second, path, steps)
            if not any(side.is_alias for side in evidence):
                ranked.append((rank(change, *evidence, is_rewritten), change))
    return [change for _, change in sorted(ranked, key=lambda pair: pair[0])]


class Evidence:
    """What one system says of the attribute at `steps` within the option at `path`."""

    def __init__(self, values: OptionValues, path: Path, steps: list[str]) -> None:
        option = values.options.get(path)
        definitions = values.definitions.get(path, [])
        self.written: list[str] = []  # The source of each definition of the user's.
        # The same for those that are not switched off, with their places.
        self.own: list[tuple[str, dict[str, Any]]] = []
        with quietly():
            is_overridden = bool(resolve(definitions, thorough=False))
            defaults = [] if option is None else default_of(option)
            definitions = list(filter(values.system.is_own, [*definitions, *defaults]))
            for step in steps:
                # A function is a submodule's definition, and nothing inside it can be seen.
                closed = [each for each in definitions if isinstance(member(each.value), Function)]
                definitions = [*within(definitions, step), *closed]
            for each in [*definitions, *values.through_aliases.get((*path, *steps), [])]:
                if values.system.is_own(each):
                    self.written.append(_binding_at(each.position))
                    if not (each.is_default and is_overridden) and resolve([each], thorough=False):
                        self.own.append((self.written[-1], each.place()))
            self.is_alias = _is_inner_alias(option, steps)
            self.is_internal = is_internal(option)


def sources_of(values: OptionValues, path: Path) -> list[str]:
    """Return the source of all that define an option, whatever their fate."""
    option, definitions = values.options.get(path), values.definitions.get(path, [])
    positions = [each.position for each in definitions]
    positions.append(None if option is None else attr_position(option, "default"))
    return sorted(map(_binding_at, positions))


def rank(change: Change, old: Evidence, new: Evidence, is_rewritten: bool) -> tuple[bool, ...]:
    """Return a key that sorts causes first, and note in the change whether it seems to be one."""
    own = [*new.own, *old.own]
    edited = [each for each in own if old.written.count(each[0]) != new.written.count(each[0])]
    on_both_sides = [each for each in new.own if each[0] and each[0] in dict(old.own)]
    direct = [each for each in edited or on_both_sides if not _READS_OPTIONS.search(each[0])]
    is_of_hashes = change.is_only_of_hashes()
    change.details["cause"] = bool(edited or direct) and not is_of_hashes
    if likeliest := direct or edited:
        change.details.update(likeliest[0][1])
    return is_of_hashes, not edited, not direct, not own, not is_rewritten, new.is_internal


def _is_inner_alias(option: Lazy, steps: list[str]) -> bool:
    """Tell whether a path within an option's value leads to an alias in one of its submodules."""
    group: dict[str, Lazy] = {}
    for step in steps:
        group = group or sub_options(option, [])
        if step in group and is_option(group[step]):
            option, group = group[step], {}
            if is_alias(option):
                return True
        elif step in group:  # Any other step is a name within `attrsOf`.
            group = members(group[step])
    return False


def _binding_at(position: Position | None) -> str:
    """Return the source from a position to the semicolon that ends its binding, roughly."""
    if position is None:
        return ""
    source = position.source.text[position.offset : position.offset + _LONGEST_BINDING]
    depth = prefixes = 0
    for token in _TOKEN.finditer(source):
        word = token[0]
        depth += (word in ("(", "[", "{", "let")) - (word in (")", "]", "}", "in"))
        prefixes += depth == 0 and word in ("with", "assert")
        if depth < 0 or (depth == 0 and word == ";" and not prefixes):
            return source[: token.start()]
        prefixes -= depth == 0 and word == ";"
    return source
