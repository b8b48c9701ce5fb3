"""Finds documentation: of a builtin, of an option, or the `/** comment */` before a definition."""

from __future__ import annotations

import inspect
import re

from nixpoly.builtins.registry import all_builtins
from nixpoly.formats.attr_paths import split_path
from nixpoly.modules.attempts import attempt
from nixpoly.modules.systems import is_option, is_system, open_system
from nixpoly.runtime.errors import NixError, stack_overflow
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.calls import call
from nixpoly.runtime.operations.signatures import Builtin
from nixpoly.runtime.text import from_host
from nixpoly.runtime.values import AttrSet, Function, Value, force, new_slot
from nixpoly.runtime.values.functions import BuiltinInfo, describe
from nixpoly.runtime.values.origins import attr_position
from nixpoly.tools.explaining.options.explanation import explain, explain_alone
from nixpoly.tools.explaining.options.report import explanation_text
from nixpoly.tools.repl.entries import split_selection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.positions import Position
    from nixpoly.tools.repl.variables import Variables

_BINDING_START = re.compile(r"""\s*(?:[\w'".-]+\s*=\s*)?(?:[(\s]|[\w'-]+:\s)*""", re.ASCII)
_OPTION = re.compile(r"""(?:(.+?)\.)??(?:options|config)\.((?:[\w'.-]|"[^"$]*")+)""", re.ASCII)
_ON = from_host("\n  …")
_UNDOCUMENTED = "No documentation found."


def document_expression(text: str, variables: Variables) -> str:
    """Return the documentation of what an expression names."""
    builtin = all_builtins().get(text.removeprefix("builtins."))
    if builtin and text.startswith("builtins.") and builtin.value is None:  # It is a constant.
        return document_builtin(builtin)
    if (explained := _document_option(text, variables)) is not None:
        return explained
    value = variables.evaluate(text)
    if type(value) is AttrSet and is_option(value) and "loc" in value.attrs:
        return explanation_text(explain_alone(value), False).removesuffix("\n")
    selection = split_selection(text, variables.interpreter.settings)
    if selection is None:
        return document(value, text, None)
    owner, name = variables.evaluate(selection[0]), selection[1]
    return document(value, name, attr_position(owner, name) if type(owner) is AttrSet else None)


def _document_option(text: str, variables: Variables) -> str | None:
    """Explain `SYSTEM.options.PATH` or `SYSTEM.config.PATH`. The system may be the scope itself."""
    match = _OPTION.fullmatch(text.strip(" "))
    if match is None:
        return None
    system = attempt(variables.evaluate, match[1] or "{ inherit options config; }")
    if isinstance(system, NixError) or not is_system(system):
        return None
    explanation = attempt(lambda: explain(open_system(system), split_path(match[2])))
    if isinstance(explanation, NixError):
        return None
    return explanation_text(explanation, False).removesuffix("\n")


def document(value: Value, name: str, position: Position | None) -> str:
    """Describe a value, which was found under `name`, defined at `position` if that is known."""
    for _ in range(current_state().settings.max_call_depth):
        if not (type(value) is AttrSet and "__functor" in value.attrs):
            break
        value = call(force(value.attrs["__functor"]), new_slot(value))
    else:
        raise stack_overflow()
    comment = position and comment_before(position)
    if isinstance(value, Function):
        info = describe(value)
        if isinstance(info, BuiltinInfo):
            return document_builtin(info)
        title = f"Function `{info.name}`{_ON} " if info.name else "Function "
        comment = comment_before(info.position) or comment
        return f"{title}defined at {info.position}" + (f"\n\n{comment}" if comment else "")
    if position is None:
        raise NixError("value does not have documentation")
    return f"Attribute `{name}`\n{_ON} defined at {position}\n\n{comment or _UNDOCUMENTED}"


def document_builtin(info: BuiltinInfo) -> str:
    parameters = inspect.signature(info.function).parameters if isinstance(info, Builtin) else ()
    synopsis = " ".join([f"builtins.{info.name}", *[name.strip("_") for name in parameters]])
    return f"{synopsis}\n\n{from_host(inspect.cleandoc(info.doc or _UNDOCUMENTED))}"


def comment_before(position: Position) -> str | None:
    """Return the doc comment before a position. A `name =` may stand between the two."""
    text = position.source.text
    end = text.rfind("*/", 0, position.offset)
    start = text.rfind("/**", 0, max(end, 0))
    if start < 0 or text.find("*/", start + 2) != end:
        return None
    if not _BINDING_START.fullmatch(text, end + 2, position.offset):
        return None
    lines = text[start + 3 : end].replace("\r\n", "\n").split("\n")
    margins = [len(line) - len(line.lstrip(" \t")) for line in lines[1:] if line.strip(" \t")]
    margin = min(margins, default=0)
    return "\n".join([lines[0], *[line[margin:] for line in lines[1:]]]).strip(" \t\n")
