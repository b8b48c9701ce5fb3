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


_ALIASES = {"eval-system": "system", "filetransfer-retry-attempts": "download-attempts"}
_SCALARS: dict[str, Callable[[str], object]] = {
    "abort-on-warn": _boolean,
    "allow-dirty": _boolean,
    "code-cache": _boolean,
    "connect-timeout": _number,
    "download-attempts": _number,
    "download-cache-size": _number,
    "extensions": _boolean,
    "flake-registry": str,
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


def configure(options: Options) -> Settings:
    """The settings for a command line. Also sets `options.show_trace`, a setting to Nix."""
    settings = Settings(trusted=True, pure_eval=options.flake is not None)
    lists: dict[str, list[str]] = {
        **{
            name: []
            for name in ("access-tokens", "allowed-uris", "experimental-features", "nix-path")
        },
        "trusted-public-keys": list(settings.trusted_public_keys),
    }
    lints: dict[str, str] = {}
    for name, text in [*_inherited(), *options.settings]:
        name = _ALIASES.get(name, name)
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
    settings.access_tokens = lists["access-tokens"]
    settings.trusted_public_keys = lists["trusted-public-keys"]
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
    if text := environment("NIX_CONFIG"):
        from nixpoly.cli.config_text import read_settings

        found = read_settings(text, "NIX_CONFIG", working_folder())
    if (search_path := environment("NIX_PATH")) is not None:
        found.append(("NIX_PATH", search_path))
    if environment("NIX_ABORT_ON_WARN") in _TRUE:
        found.append(("abort-on-warn", "true"))
    return found
