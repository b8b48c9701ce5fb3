"""Turns the environment and the command line into an evaluator's settings.

Later sources win: `NIX_CONFIG`, then `NIX_PATH` and `NIX_ABORT_ON_WARN`, then the options in their
order. `nixpoly` reads no `nix.conf`, so that a result does not depend on a Nix installation.
"""

from __future__ import annotations

from nixpoly.cli.options import (
    Options,
    UsageError,
    one_of,
    parse_count,
    parse_seconds,
    parse_size,
)
from nixpoly.cli.streams import environment, working_folder
from nixpoly.files.nix_path import split_search_path
from nixpoly.runtime.declared_settings import (
    COMMAND,
    COUNT,
    FILE,
    FLAG,
    NUMBER,
    SECONDS,
    SIZE,
    TEXT,
    WORDS,
)
from nixpoly.runtime.settings import Settings, offered_by

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

TRUE, _FALSE = ("true", "yes", "1"), ("false", "no", "0")


def _boolean(text: str) -> bool:
    if text not in TRUE + _FALSE:
        raise ValueError("'true' or 'false'")
    return text in TRUE


def _number(text: str) -> int:
    """Nix's numbers may end in `K`, `M`, `G` or `T`."""
    power = "KMGT".find(text[-1:].upper() or "-") + 1
    return parse_count(text[:-1] if power else text) << 10 * power


def _words(text: str) -> list[str]:
    return [word for word in text.replace("\t", " ").replace("\n", " ").split(" ") if word]


_ALIASES = {
    "binary-cache-public-keys": "trusted-public-keys",
    "binary-caches": "substituters",
    "commit-lockfile-summary": "commit-lock-file-summary",
    "eval-system": "system",
    "filetransfer-retry-attempts": "download-attempts",
}
_OPTIONS = ("keep-going", "show-trace")  # These two are attributes of `Options`.
_SETTINGS = {name: each for name, each in offered_by(COMMAND).items() if name[0] != "-"}
_PARSERS: dict[str, Callable[[str], object]] = {
    FLAG: _boolean,
    COUNT: _number,
    NUMBER: _number,
    SECONDS: parse_seconds,
    SIZE: parse_size,
    TEXT: str,
    FILE: str,
    WORDS: _words,
}


def configure(options: Options) -> Settings:
    """Return the settings of `nixpoly`."""
    settings = command_settings(options, inherited_settings(), is_pure=options.reads_flake())
    # Early evaluation would show only where a value is printed while it is partly evaluated.
    shows = options.command == "evaluate" and is_lazy(options) and options.format in ("nix", "xml")
    return settings.changed(speculate=not shows)


def command_settings(
    options: Options, inherited: list[tuple[str, str]], *, is_pure: bool
) -> Settings:
    """Return the settings that both commands have: the `inherited` ones, and then the flags."""
    settings = Settings(trusted=True, uses_shelf=True, precompiled=options.precompiled)
    # As in Nix, only a flag can make a pure command impure.
    purity = [("pure-eval", "true")] if is_pure else []
    settings = with_settings([*inherited, *purity, *options.settings], settings, options)
    return settings.changed(search_path=[*options.includes, *settings.search_path])


def with_settings(given: list[tuple[str, str]], settings: Settings, options: Options) -> Settings:
    """Return a copy of `settings` with those that are `given` by Nix's names, in order."""
    lints = dict(settings.lints)
    for name, text in given:
        name = _ALIASES.get(name, name)
        declared = _SETTINGS.get(name.removeprefix("extra-"))
        try:
            if declared and name in _SETTINGS:
                settings = settings.changed(**{declared.name: _PARSERS[declared.kind](text)})
            elif declared and declared.kind == WORDS:
                words = [*getattr(settings, declared.name), *_words(text)]
                settings = settings.changed(**{declared.name: words})
            elif name in _OPTIONS:
                setattr(options, name.replace("-", "_"), _boolean(text))
            elif name == "NIX_PATH":
                settings = settings.changed(search_path=split_search_path(text))
            elif name.startswith("lint-"):
                lints[name.removeprefix("lint-")] = one_of("ignore", "warn", "fatal")(text)
        except ValueError as wanted:
            raise UsageError(f"setting '{name}' takes {wanted}, not '{text}'") from None
    if "no-url-literals" in settings.features:
        lints.setdefault("url-literals", "fatal")
    return settings.changed(lints={name: to for name, to in lints.items() if to != "ignore"})


def is_setting(name: str) -> bool:
    from nixpoly.cli.nix_settings import setting_of

    known = (*_SETTINGS, *_ALIASES, *_OPTIONS)
    return name in known or name.startswith("lint-") or setting_of(f"--{name}") is not None


def is_lazy(options: Options) -> bool:
    return options.like_nix and not options.strict


def inherited_settings() -> list[tuple[str, str]]:
    found = []
    if text := environment("NIX_CONFIG"):
        from nixpoly.cli.config_text import read_settings

        found = read_settings(text, "NIX_CONFIG", working_folder())
    if (search_path := environment("NIX_PATH")) is not None:
        found.append(("NIX_PATH", search_path))
    if environment("NIX_ABORT_ON_WARN") in TRUE:
        found.append(("abort-on-warn", "true"))
    return found
