"""What is done to a project and asked of it, as plain data that prints as Python.

A change has a name. That is a file's path, or it starts with `buffer:` for what the import hook
gives for a file, with `$` for an environment variable, or is `text` for the code given to `eval`.
Its value is text, a `File`, a `Link`, a `Folder`, or None to remove the thing. In a variable,
`ROOT` stands for the folder that holds everything. The change `clock` sets the time, in seconds.
"""

from dataclasses import dataclass, field, fields

BUFFER, VARIABLE, TEXT, CLOCK = "buffer:", "$", "text", "clock"
OWN = "OWN"  # As a variable's value, it stands for the store path that all files have just then.


@dataclass(frozen=True)
class File:
    text: str
    is_executable: bool = False
    modified: int | None = None


@dataclass(frozen=True)
class Link:
    target: str


@dataclass(frozen=True)
class Folder:
    pass


@dataclass(frozen=True)
class Setup:
    """`entry` is "file", "function", "path flake" or "git flake".

    An evaluator that `counts_calls` has a limit of its own on their depth. It keeps less work,
    since it does not cut sources into places.
    """

    entry: str = "file"
    is_trusted: bool = True
    has_hook: bool = False
    counts_calls: bool = False
    time_limit: float | None = None


@dataclass(frozen=True)
class Step:
    """Makes the changes, runs Git, refreshes the evaluator, and asks for members of the root.

    The question `text` stands for a call of `eval`. `stop` is a way to stop the evaluation, which
    is "cancel", "raise" or "wait", and the number of calls of `builtins.pause` before it. A step
    that `is_local` provably leaves alone all code whose traces start with "kept".
    """

    changes: dict = field(default_factory=dict)
    questions: tuple[str, ...] = ()
    git: tuple[str, ...] = ()
    refreshes: bool = True
    stop: tuple[str, int] | None = None
    argument: int = 1
    is_local: bool = False


def script(setup, steps):
    """Return a Python script that plays the steps. It needs `tests/` on its path."""
    lines = [
        "from edited.comparison import play",
        "from edited.steps import *",
        "",
        f"play({setup}, [",
    ]
    for step in steps:
        lines.append("    Step({")
        lines += [f"        {name!r}: {_shown(value)}," for name, value in step.changes.items()]
        options = [
            f", {each.name}={getattr(step, each.name)!r}"
            for each in fields(step)[1:]
            if getattr(step, each.name) != each.default
        ]
        lines.append(f"    }}{''.join(options)}),")
    return "\n".join([*lines, "])"])


def _shown(value):
    if isinstance(value, str) and "\n" in value and "\\" not in value and not value.endswith('"'):
        return f'"""\\\n{value}"""'
    return repr(value)
