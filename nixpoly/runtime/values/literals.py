"""Strings, names and floats in Nix syntax."""

_KEYWORDS = frozenset(("if", "then", "else", "assert", "with", "let", "in", "rec", "inherit"))
_NAME_START = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
_NAME_REST = _NAME_START + "0123456789'-"
_ESCAPES = (
    ("\\", "\\\\"),
    ('"', '\\"'),
    ("\n", "\\n"),
    ("\r", "\\r"),
    ("\t", "\\t"),
    ("${", "\\${"),
)


def show_string(string: str) -> str:
    for raw, escaped in _ESCAPES:
        string = string.replace(raw, escaped)
    return f'"{string}"'


def show_name(name: str) -> str:
    """An attribute's name, quoted unless it is an identifier."""
    if name and name[0] in _NAME_START and not name.strip(_NAME_REST) and name not in _KEYWORDS:
        return name
    return show_string(name)


def show_float(number: float, style: str = "g") -> str:
    """A float as C's `printf` writes it, which gives NaN a sign."""
    if number != number:
        from math import copysign

        return "-nan" if copysign(1.0, number) < 0 else "nan"
    return format(number, style)
