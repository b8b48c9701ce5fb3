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
from nixpoly.runtime.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TRUE, _FALSE = ("true", "yes", "1"), ("false", "no", "0")


def _boolean(text: str) -> bool:
    if text not in _TRUE + _FALSE:
        raise ValueError("'true' or 'false'")
    return text in _TRUE


def _number(text: str) -> int:
    """Nix's numbers may end in `K`, `M`, `G` or `T`."""
    power = "KMGT".find(text[-1:].upper() or "-") + 1
    return parse_count(text[:-1] if power else text) << 10 * power


_ALIASES = {
    "commit-lockfile-summary": "commit-lock-file-summary",
    "eval-system": "system",
    "filetransfer-retry-attempts": "download-attempts",
}
_SCALARS: dict[str, Callable[[str], object]] = {
    "abort-on-warn": _boolean,
    "accept-flake-config": _boolean,
    "allow-dirty": _boolean,
    "allow-dirty-locks": _boolean,
    "code-cache": _boolean,
    "commit-lock-file-summary": str,
    "connect-timeout": _number,
    "debugger-on-trace": _boolean,
    "debugger-on-warn": _boolean,
    "download-attempts": _number,
    "download-cache-size": _number,
    "extensions": _boolean,
    "flake-registry": str,
    "ignore-try": _boolean,
    "max-call-depth": _number,
    "max-tail-calls": _number,
    "memory-limit": parse_size,
    "netrc-file": str,
    "offline": _boolean,
    "optimise": _boolean,
    "pure-eval": _boolean,
    "require-sigs": _boolean,
    "restrict-eval": _boolean,
    "ssl-cert-file": str,
    "stalled-download-timeout": _number,
    "system": lambda text: text or None,
    "tarball-ttl": _number,
    "time-limit": parse_seconds,
    "trace-verbose": _boolean,
    "use-registries": _boolean,
    "warn-dirty": _boolean,
}
"""The settings that are an attribute of `Settings`, under the same name with underscores."""


_OPTIONS = ("keep-going", "show-trace")  # These are attributes of `Options`.
_LISTS = {
    "access-tokens": "access_tokens",
    "allowed-uris": "allowed_uris",
    "experimental-features": "features",
    "nix-path": "search_path",
    "trusted-public-keys": "trusted_public_keys",
}


def configure(options: Options) -> Settings:
    """The settings of `nixpoly`."""
    settings = Settings(trusted=True, pure_eval=options.flake is not None)
    apply_settings([*inherited_settings(), *options.settings], settings, options)
    settings.search_path = [*options.includes, *settings.search_path]
    # Only these print a value that is partly evaluated, so only here does early evaluation show.
    settings.speculate = not (
        options.command == "evaluate" and is_lazy(options) and options.format in ("nix", "xml")
    )
    return settings


def apply_settings(given: list[tuple[str, str]], settings: Settings, options: Options) -> None:
    """Set settings by Nix's names for them, in order."""
    lints = dict(settings.lints)
    for name, text in given:
        name = _ALIASES.get(name, name)
        try:
            if name in _SCALARS:
                setattr(settings, name.replace("-", "_"), _SCALARS[name](text))
            elif name in _OPTIONS:
                setattr(options, name.replace("-", "_"), _boolean(text))
            elif name == "NIX_PATH":
                settings.search_path = split_search_path(text)
            elif attribute := _LISTS.get(name.removeprefix("extra-")):
                before = () if name in _LISTS else getattr(settings, attribute)
                setattr(settings, attribute, [*before, *_words(text)])
            elif name.startswith("lint-"):
                lints[name.removeprefix("lint-")] = one_of("ignore", "warn", "fatal")(text)
        except ValueError as wanted:
            raise UsageError(f"setting '{name}' takes {wanted}, not '{text}'") from None
    settings.features = frozenset(settings.features)
    if "no-url-literals" in settings.features:
        lints.setdefault("url-literals", "fatal")
    settings.lints = {name: level for name, level in lints.items() if level != "ignore"}


def is_setting(name: str) -> bool:
    from nixpoly.cli.nix_settings import setting_of

    known = (*_SCALARS, *_ALIASES, *_OPTIONS)
    return name in known or name.startswith("lint-") or setting_of(f"--{name}") is not None


def is_lazy(options: Options) -> bool:
    return options.like_nix and not options.strict


def _words(text: str) -> list[str]:
    return [word for word in text.replace("\t", " ").replace("\n", " ").split(" ") if word]


def inherited_settings() -> list[tuple[str, str]]:
    found = []
    if text := environment("NIX_CONFIG"):
        from nixpoly.cli.config_text import read_settings

        found = read_settings(text, "NIX_CONFIG", working_folder())
    if (search_path := environment("NIX_PATH")) is not None:
        found.append(("NIX_PATH", search_path))
    if environment("NIX_ABORT_ON_WARN") in _TRUE:
        found.append(("abort-on-warn", "true"))
    return found
