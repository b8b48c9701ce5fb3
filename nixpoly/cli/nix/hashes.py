"""`nix hash`."""

from __future__ import annotations

from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.runtime.errors import NixError
from nixpoly.store.hashes import parse_algorithm, parse_hash
from nixpoly.tools.files.hashing import format_of, hash_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.runtime.settings import Settings


def compute(options: NixOptions, settings: Settings) -> None:
    mode = "flat" if options.command == "hash file" else options.hash_mode

    def print_hashes(call: Invocation) -> None:
        algorithm = parse_algorithm("sha256" if options.algorithm is None else options.algorithm)
        for name in options.operands:
            call.print(getattr(hash_path(name, mode, algorithm), options.hash_format))

    invoke(options, settings.changed(pure_eval=False, restrict_eval=False), print_hashes)


def convert(options: NixOptions, settings: Settings) -> None:
    wanted = options.command.partition(" to-")[2].replace("base32", "nix32") or options.hash_format

    def print_hashes(call: Invocation) -> None:
        algorithm = None if options.algorithm is None else parse_algorithm(options.algorithm)
        for text in options.operands:
            parsed = parse_hash(text, algorithm)
            if options.given_format not in (None, found := format_of(text, parsed)):
                raise NixError(
                    f"input hash '{text}' has format '{found}', "
                    f"but '--from {options.given_format}' was specified"
                )
            call.print(getattr(parsed, wanted))

    invoke(options, settings, print_hashes)
