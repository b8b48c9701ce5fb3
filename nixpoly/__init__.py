"""The Nix language, in Python.

    >>> import nixpoly
    >>> nixpoly.loads("{ ports = map (n: 8000 + n) [ 1 2 ]; }")
    {'ports': [8001, 8002]}

The names are imported on first use, so that the command does not pay for them.
"""

from nixpoly.system.process import forks as _forks

__version__ = "0.1.0"

_forks.in_each_child(_forks.forget_unfinished_imports)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.api.documents import dumps, load, loads, to_python, watch
    from nixpoly.api.errors import ValidationError
    from nixpoly.api.evaluator import Evaluator
    from nixpoly.api.explaining import (
        bill_of_materials,
        diff,
        explain_option,
        list_options,
        option_schema,
    )
    from nixpoly.api.flakes import LockChange
    from nixpoly.api.strings import NixPath, NixString
    from nixpoly.api.testing import TestResult, run_tests
    from nixpoly.api.views.lazy import NixFunction, NixList, NixSet
    from nixpoly.runtime.errors import (
        AbortError,
        AccessError,
        CancelledError,
        EvalError,
        Frame,
        InfiniteRecursionError,
        InternalError,
        LimitError,
        MemoryLimitError,
        MissingAttributeError,
        NixAssertionError,
        NixError,
        NixTypeError,
        ParseError,
        StackOverflowError,
        ThrownError,
        TimeLimitError,
        UndefinedVariableError,
    )
else:

    def __getattr__(name):
        if name in __all__:
            for home in _HOMES:
                module = __import__(f"nixpoly.{home}", fromlist=[name])
                if hasattr(module, name):
                    globals()[name] = getattr(module, name)
                    return globals()[name]
        raise AttributeError(f"module 'nixpoly' has no attribute {name!r}")

    def __dir__():
        return [*__all__, "__version__"]


_HOMES = (
    "runtime.errors",
    "api.errors",
    "api.strings",
    "api.views.lazy",
    "api.evaluator",
    "api.documents",
    "api.testing",
    "api.flakes",
    "api.explaining",
)

__all__ = [
    "AbortError",
    "AccessError",
    "CancelledError",
    "EvalError",
    "Evaluator",
    "Frame",
    "InfiniteRecursionError",
    "InternalError",
    "LimitError",
    "LockChange",
    "MemoryLimitError",
    "MissingAttributeError",
    "NixAssertionError",
    "NixError",
    "NixFunction",
    "NixList",
    "NixPath",
    "NixSet",
    "NixString",
    "NixTypeError",
    "ParseError",
    "StackOverflowError",
    "TestResult",
    "ThrownError",
    "TimeLimitError",
    "UndefinedVariableError",
    "ValidationError",
    "bill_of_materials",
    "diff",
    "dumps",
    "explain_option",
    "list_options",
    "load",
    "loads",
    "option_schema",
    "run_tests",
    "to_python",
    "watch",
]
