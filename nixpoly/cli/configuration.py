"""Turns the environment and the command line into an evaluator's settings.

Later sources win: `NIX_CONFIG`, then `NIX_PATH` and `NIX_ABORT_ON_WARN`, then the options in their
order. No `nix.conf` is read, so that a result does not depend on a Nix installation.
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
from nixpoly.cli.streams import environment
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


_SCALARS: dict[str, Callable[[str], object]] = {
    "abort-on-warn": _boolean,
    "access-tokens": str.split,
    "code-cache": _boolean,
    "connect-timeout": parse_count,
    "download-attempts": parse_count,
    "extensions": _boolean,
    "max-call-depth": parse_count,
    "max-tail-calls": parse_count,
    "memory-limit": parse_size,
    "offline": _boolean,
    "optimise": _boolean,
    "pure-eval": _boolean,
    "restrict-eval": _boolean,
    "stalled-download-timeout": parse_count,
    "system": lambda text: text or None,
    "tarball-ttl": parse_count,
    "time-limit": parse_seconds,
    "trace-verbose": _boolean,
}
"""The settings that are an attribute of `Settings`, under the same name with underscores."""


def configure(options: Options) -> Settings:
    """The settings for a command line. Also sets `options.show_trace`, a setting to Nix."""
    settings = Settings(trusted=True, pure_eval=options.flake is not None)
    lists: dict[str, list[str]] = {"nix-path": [], "allowed-uris": [], "experimental-features": []}
    lints: dict[str, str] = {}
    for name, text in [*_inherited(), *options.settings]:
        name = "system" if name == "eval-system" else name
        try:
            if name in _SCALARS:
                setattr(settings, name.replace("-", "_"), _SCALARS[name](text))
            elif name == "show-trace":
                options.show_trace = _boolean(text)
            elif name == "NIX_PATH":
                lists["nix-path"] = split_search_path(text)
            elif name in lists:
                lists[name] = _words(text)
            elif name.removeprefix("extra-") in lists:
                lists[name.removeprefix("extra-")] += _words(text)
            elif name.startswith("lint-"):
                lints[name.removeprefix("lint-")] = one_of("ignore", "warn", "fatal")(text)
        except ValueError as wanted:
            raise UsageError(f"setting '{name}' takes {wanted}, not '{text}'") from None
    features = lists["experimental-features"]
    if "no-url-literals" in features:
        lints.setdefault("url-literals", "fatal")
    settings.features = frozenset(features)
    settings.lints = {name: level for name, level in lints.items() if level != "ignore"}
    settings.allowed_uris = lists["allowed-uris"]
    settings.search_path = [*options.includes, *lists["nix-path"]]
    # Only these print a value that is partly evaluated, so only here does early evaluation show.
    settings.speculate = not (
        options.command == "evaluate" and is_lazy(options) and options.format in ("nix", "xml")
    )
    return settings


def is_lazy(options: Options) -> bool:
    return options.like_nix and not options.strict


def _words(text: str) -> list[str]:
    return [word for word in text.replace("\t", " ").replace("\n", " ").split(" ") if word]


def _inherited() -> list[tuple[str, str]]:
    found = []
    for line in (environment("NIX_CONFIG") or "").split("\n"):
        name, equals, text = line.partition("#")[0].partition("=")
        if equals:
            found.append((name.strip(" \t"), text.strip(" \t\r")))
    if (search_path := environment("NIX_PATH")) is not None:
        found.append(("NIX_PATH", search_path))
    if environment("NIX_ABORT_ON_WARN") in _TRUE:
        found.append(("abort-on-warn", "true"))
    return found
