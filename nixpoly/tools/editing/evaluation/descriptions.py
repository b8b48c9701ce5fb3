"""Describes values and options in Markdown, for an editor's hover."""

from __future__ import annotations

from nixpoly.formats.attr_paths import join_path
from nixpoly.formats.markdown import as_block, as_code
from nixpoly.modules.attempts import member, members, text
from nixpoly.modules.option_types import default_text_of, description_of
from nixpoly.modules.snapshots import (
    NO_PACKAGES,
    Mark,
    abridged,
    in_lines,
    in_one_line,
    option_snapshot,
)
from nixpoly.runtime.diagnostics.describe import marked, show_value
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.positions import Position
from nixpoly.runtime.values import AttrSet, Function, Lazy, Value
from nixpoly.runtime.values.functions import BuiltinInfo, LambdaInfo, describe
from nixpoly.runtime.values.literals import show_name
from nixpoly.syntax.nodes import Lambda
from nixpoly.tools.editing.text.document import Document
from nixpoly.tools.explaining.options.listing import without_roles
from nixpoly.tools.repl.documentation import comment_before, document_builtin

_MOST_MEMBERS = 12
_MOST_LINES = 20
_DEEPEST = 3
_LONGEST_STRING = 2000
_LONGEST_DEFAULT = 40


def block(lines: list[str]) -> str:
    return as_block("\n".join(abridged(lines, _MOST_LINES)), "nix")


def describe_value(name: str, value: Value, places: list[Position]) -> str:
    """`places` are where the value is defined, and where its doc comment may be."""
    comment = next(filter(None, map(comment_before, places)), "")
    if isinstance(value, Function):
        info = describe(value)
        if isinstance(info, BuiltinInfo):
            return document_builtin(info)
        head = block([f"{show_name(name)} = {_parameters(info)} ..."])
    elif text(value, "type") == "derivation":
        head = block([marked(f"derivation {text(value, 'name')}")])
        comment = comment or text(value, "meta", "description")
    else:
        head = block(in_lines(_glimpse(value, _DEEPEST)))
    return f"{head}\n\n{comment}".rstrip("\n")


def _parameters(info: LambdaInfo) -> str:
    """Return a function's curried parameters, as its source has them."""
    document = Document(info.position.source, current_state().settings)
    lambdas = [each for each in document.nodes if type(each) is Lambda]
    node: object = next((each for each in lambdas if each.offset == info.position.offset), None)
    shown = []
    while type(node) is Lambda:
        shown.append(_parameter(document, node))
        node = node.body
    return " ".join(shown)


def _parameter(document: Document, function: Lambda) -> str:
    if function.formals is None:
        return f"{function.parameter}:"
    formals = []
    for formal in function.formals:
        span = formal.default and document.recorded.spans.get(formal.default)
        default = document.text[slice(*span)].strip(" \t\r\n") if span else ""
        if len(default) > _LONGEST_DEFAULT or "\n" in default or "#" in default:
            default = "..."
        formals.append(f"{formal.name} ? {default}" if default else formal.name)
    return "{ " + ", ".join(formals + ["..."] * function.ellipsis) + " }:"


def _glimpse(lazy: Lazy, depth: int) -> object:
    """Return a snapshot of the outside of a value. Of a large set, only the names are read."""
    value = member(lazy)
    if text(value, "type") == "derivation":
        return Mark(marked(f"derivation {text(value, 'name')}"))
    if type(value) is AttrSet:
        names = sorted(value.attrs)
        if len(names) <= _MOST_MEMBERS and depth:
            return {name: _glimpse(value.attrs[name], depth - 1) for name in names}
        some = ", ".join(map(show_name, names[:_MOST_MEMBERS]))
        return Mark(
            marked(f"{len(names)} attributes: {some}{', ...' * (len(names) > _MOST_MEMBERS)}")
        )
    if type(value) is list:
        shown = [_glimpse(item, depth - 1) for item in value[: _MOST_MEMBERS * bool(depth)]]
        rest = len(value) - len(shown)
        return shown + [Mark(marked(f"{rest} more"))] * bool(rest)
    return (
        Mark(show_value(value))
        if isinstance(value, str) and len(value) > _LONGEST_STRING
        else option_snapshot(lazy)
    )


def describe_option(option: Lazy) -> str:
    """Return an option's description, type and default."""
    blocks = [without_roles(description_of(option)).strip(" \n")]
    blocks.append(f"**Type:** {as_code(text(option, 'type', 'description') or 'unspecified')}")
    default = default_text_of(option)
    if not default and "default" in members(option):
        default = in_one_line(option_snapshot(members(option)["default"], NO_PACKAGES))
    if default:
        blocks.append(f"**Default:** {as_code(default.strip(' ')[:300])}")
    return "\n\n".join(filter(None, blocks))


def describe_definition(path: list[str], option: Lazy, values: list[tuple[str, Lazy]]) -> str:
    """Describe an option under its name, with its final value in each system that is named."""
    blocks = [f"**{as_code(join_path(path))}**", describe_option(option)]
    shown = [(label, block(in_lines(_glimpse(value, _DEEPEST)))) for label, value in values]
    for names, value in grouped(shown):
        blocks.append(f"**Value in {names}:**\n{value}" if names else f"**Value:**\n{value}")
    return "\n\n".join(blocks)


def grouped(answers: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Return each different answer once, after the names of the systems that give it."""
    labels: dict[str, list[str]] = {}
    for label, answer in answers:
        labels.setdefault(answer, []).append(label)
    return [(as_names(names), answer) for answer, names in labels.items()]


def as_names(labels: list[str]) -> str:
    return ", ".join([as_code(each) for each in dict.fromkeys(labels) if each])
