"""YAML documents, written by PyYAML, that read back the same under YAML 1.1 and 1.2."""

from __future__ import annotations

from nixpoly.formats.plain import Array, Export, Table
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.values import Lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from yaml import SafeDumper, ScalarNode

_KEYWORDS = frozenset(("y", "n", "yes", "no", "on", "off", "true", "false", "null"))
_MAY_START_A_NUMBER = tuple("0123456789+-._")
_BREAKS_IN_YAML_1_1_ONLY = frozenset("\x85\u2028\u2029")
_NEVER_FOLD = 1 << 30


def to_yaml(lazy: Lazy, *, copy: bool = True) -> str:
    """A document in block style, with the context of all its strings."""
    try:
        import yaml
    except ImportError:
        raise EvalError(
            "writing YAML needs PyYAML; install it with: pip install 'nixpoly[yaml]'"
        ) from None

    class Dumper(yaml.SafeDumper):  # type: ignore[misc, unused-ignore]
        """A class of our own, so that other users of PyYAML in this process see no change."""

        def represent_data(self, data: object) -> object:
            if alarms:
                poll()
            return super().represent_data(data)

    Dumper.add_representer(str, _represent_text)
    Dumper.add_representer(Table, Dumper.represent_dict)
    Dumper.add_representer(Array, Dumper.represent_list)
    export = Export("YAML", has_null=True, copy=copy)
    data = export.convert(lazy)
    yaml.dump(
        data,
        export,
        Dumper,
        encoding="utf-8",
        allow_unicode=True,
        sort_keys=False,
        width=_NEVER_FOLD,
    )
    if not isinstance(data, (dict, list)) and export.output.endswith(b"\n...\n"):
        del export.output[-len(b"...\n") :]  # No document follows, so none need be ended.
    return export.result()


def _represent_text(dumper: SafeDumper, text: str) -> ScalarNode:
    """PyYAML quotes only what it would misread itself. Other parsers know more kinds of scalar."""
    style = None
    if not _BREAKS_IN_YAML_1_1_ONLY.isdisjoint(text):
        style = '"'
    elif "\n" in text:
        style = "|"
    elif text.startswith(_MAY_START_A_NUMBER) or text.lower() in _KEYWORDS:
        style = "'"
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)
