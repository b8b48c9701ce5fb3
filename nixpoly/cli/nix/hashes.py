"""`nix hash`."""

from __future__ import annotations

from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.files import disk
from nixpoly.files.policy import absolute
from nixpoly.files.trees import Link
from nixpoly.runtime.diagnostics.warnings import require_feature
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.text import to_bytes
from nixpoly.store.hashes import Hash, hash_chunks, parse_algorithm, parse_hash
from nixpoly.store.nar import nar_hash
from nixpoly.system.native import typed_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.files.trees import Node
    from nixpoly.runtime.settings import Settings


def compute(options: NixOptions, settings: Settings) -> None:
    mode = "flat" if options.command == "hash file" else options.hash_mode

    def print_hashes(call: Invocation) -> None:
        algorithm = parse_algorithm("sha256" if options.algorithm is None else options.algorithm)
        files = call.interpreter.resources.files
        for name in options.operands:
            if mode == "flat":  # This may be a pipe.
                found = hash_chunks(algorithm, disk.chunks(typed_path(name)))
            else:
                tree = files.snapshot(files.resolve(absolute(name), last=False))
                found = nar_hash(tree, algorithm) if mode == "nar" else _git_hash(tree, algorithm)
            call.print(getattr(found, options.hash_format))

    settings.pure_eval = settings.restrict_eval = False
    invoke(options, settings, print_hashes)


def convert(options: NixOptions, settings: Settings) -> None:
    wanted = options.command.partition(" to-")[2].replace("base32", "nix32") or options.hash_format

    def print_hashes(call: Invocation) -> None:
        algorithm = None if options.algorithm is None else parse_algorithm(options.algorithm)
        for text in options.operands:
            parsed = parse_hash(text, algorithm)
            if options.given_format not in (None, found := _format_of(text, parsed)):
                raise NixError(
                    f"input hash '{text}' has format '{found}', "
                    f"but '--from {options.given_format}' was specified"
                )
            call.print(getattr(parsed, wanted))

    invoke(options, settings, print_hashes)


def _format_of(text: str, parsed: Hash) -> str:
    if ":" not in text and "-" in text:
        return "sri"
    by_length = {len(getattr(parsed, name)): name for name in ("base64", "nix32", "base16")}
    return by_length[len(text.rpartition(":")[2])]


def _git_hash(node: Node, algorithm: str) -> Hash:
    """The name that Git would give a blob or a tree."""
    require_feature("git-hashing")
    if isinstance(node, dict):
        names = sorted(node, key=lambda name: name + "/" * isinstance(node[name], dict))
        kind, body = b"tree", b"".join([_git_entry(name, node[name], algorithm) for name in names])
    else:
        kind = b"blob"
        body = to_bytes(node.target) if isinstance(node, Link) else b"".join(node.chunks())
    return hash_chunks(algorithm, [b"%s %d\0" % (kind, len(body)), body])


def _git_entry(name: str, node: Node, algorithm: str) -> bytes:
    if isinstance(node, dict | Link):
        mode = "40000" if isinstance(node, dict) else "120000"
    else:
        mode = "100755" if node.executable else "100644"
    return to_bytes(f"{mode} {name}\0") + _git_hash(node, algorithm).digest
