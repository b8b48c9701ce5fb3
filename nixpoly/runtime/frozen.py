"""Objects of named fields that never change, without the cost of importing `dataclasses`."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, NoReturn, Self

_ReadOnlyDict: Any = type(type.__dict__)  # This is `types.MappingProxyType`.


def frozen(value: Any) -> Any:
    """Return a copy of a list, a set or a dictionary that cannot change. Its members may."""
    kind = type(value)
    if kind is list:
        return tuple(value)
    if kind is set:
        return frozenset(value)
    return _ReadOnlyDict(dict(value)) if kind is dict else value


class Frozen:
    """A subclass declares each field as a class attribute, which holds its default."""

    def __init__(self, **fields: object) -> None:
        for name, value in fields.items():
            if not hasattr(type(self), name):
                raise TypeError(f"{type(self).__name__} has no field {name!r}")
            object.__setattr__(self, name, frozen(value))

    def given(self) -> dict[str, Any]:
        """Return the fields that were given, if only as their defaults."""
        return {
            name: dict(value) if type(value) is _ReadOnlyDict else value
            for name, value in vars(self).items()
        }

    def changed(self, **fields: object) -> Self:
        """Return a copy that has other values in these fields."""
        return type(self)(**{**vars(self), **fields})

    def __getstate__(self) -> dict[str, Any]:
        return self.given()

    def __setstate__(self, fields: dict[str, Any]) -> None:
        Frozen.__init__(self, **fields)

    def _refuse(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"cannot change {name!r}; use a copy from `changed`")

    if not TYPE_CHECKING:  # A type checker would let a class with `__setattr__` have any field.
        __setattr__ = __delattr__ = _refuse
