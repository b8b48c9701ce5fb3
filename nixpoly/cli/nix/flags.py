"""The flags of each subcommand. Those that `nixpoly` has too are taken from its table."""

from __future__ import annotations

from nixpoly.cli.options import FLAGS, appends, ignore, one_of, sets, stores

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.options import Action, Options, Row


def _shared(flags: str) -> tuple[Row, ...]:
    return tuple([FLAGS[flag] for flag in flags.split()])


def _pair(name: str) -> Action:
    return lambda options, values: getattr(options, name).update({values[0]: values[1]})


def _refresh(options: Options, _: list[str]) -> None:
    options.settings.append(("tarball-ttl", "0"))


def _hash_format(text: str) -> str:
    return one_of("base16", "nix32", "base32", "base64", "sri")(text).replace("base32", "nix32")


def _json_format(text: str) -> int:
    return int(one_of("1", "2", "3")(text))


# fmt: off
COMMON: tuple[Row, ...] = (
    *_shared("--option --offline --show-trace --system --time-limit --memory-limit --traceback"),
    *_shared("--error-format"),
    ("--refresh", "", _refresh, "treat every cached download as out of date"),
    ("--quiet", "", sets("quiet"), "do not say what is going on"),
    ("--version", "", sets("wants_version"), "print the version"),
    ("--help", "", sets("wants_help"), "print this help"),
)
UNLISTED: tuple[Row, ...] = (
    *_shared("--max-call-depth --max-tail-calls --no-cache --no-optimise --no-extensions "
             "--lint-url-literals --lint-short-path-literals --lint-absolute-path-literals "
             "--warn-short-path-literals --precompiled"),
    ("-v --verbose --debug -L --print-build-logs --repair", "", ignore, ""),
    ("--relaxed-sandbox", "", ignore, ""),
    ("--log-format --eval-store -j", "VALUE", ignore, ""),
    ("--no-net", *FLAGS["--offline"][1:]),
)
EVALUATING: tuple[Row, ...] = (
    ("--impure", "", FLAGS["--impure"][2], "allow the environment, and files outside the flake"),
    *_shared("--arg --argstr --arg-from-file --arg-from-stdin -I --debugger --coverage"),
    *_shared("--eval-cache --no-eval-cache"),
    ("--override-flake", "NAME REF", _pair("registry"), "add an entry to the flake registry"),
)
LOCKING: tuple[Row, ...] = (
    ("--override-input", "INPUT REF", _pair("overrides"), "replace an input, such as a/nixpkgs"),
    ("--inputs-from", "REF", appends("inputs_from"), "add a flake's inputs to the registry"),
    ("--commit-lock-file", "", sets("commit_lock"), "commit a changed lock file"),
    ("--output-lock-file", "FILE", stores("output_lock"), "write this in the place of flake.lock"),
    ("--reference-lock-file", "FILE", stores("reference_lock"), "read this in its place"),
    ("--update-input", "INPUT", appends("updates"), "deprecated: use 'flake update INPUT'"),
    ("--recreate-lock-file", "", sets("update_all"), "deprecated: use 'flake update'"),
    ("--no-registries", "", lambda options, _: options.settings.append(("use-registries", "0")),
     "deprecated: use --no-use-registries"),
)
NO_UPDATE: Row = (
    "--no-update-lock-file", "", sets("may_update_lock", False), "fail if the lock file must change"
)
FLAKE: tuple[Row, ...] = (
    *EVALUATING, *LOCKING, NO_UPDATE,
    ("--no-write-lock-file", "", sets("write_lock", False), "keep changes to the lock in memory"),
)
INSTALLABLE: tuple[Row, ...] = (
    ("-f --file", "FILE", stores("file"), "select from this file, or - ; implies --impure"),
    ("--expr", "EXPR", stores("expression"), "select from this expression"),
    *FLAKE,
)
PRETTY: tuple[Row, ...] = (
    ("--pretty", "", sets("pretty"), "indent JSON, as on a terminal"),
    ("--no-pretty", "", sets("pretty", False), "print JSON on one line"),
)
JSON: tuple[Row, ...] = (("--json", "", sets("json"), "print JSON"), *PRETTY)
STDIN: Row = ("--stdin", "", sets("operands_from_stdin"), "read installables from standard input")
EVAL: tuple[Row, ...] = (
    *JSON,
    ("--raw", "", sets("raw"), "print a string as it is, with no newline"),
    *_shared("--apply"),
    ("--write-to", "PATH", stores("write_to"), "write a string as a file, or a set as a folder"),
    ("--read-only", "", sets("is_read_only"), "keep no printed store path for later commands"),
)
EXCLUDE: Row = ("-e --exclude", "REGEX", appends("excluded"), "hide the packages that match")
RECURSIVE: Row = ("-r --recursive", "", sets("recursive"), "also show all that they depend on")
_DERIVATION: Row = ("--derivation", "", sets("derivation"), "mean derivations, not their outputs")
PATH_INFO: tuple[Row, ...] = (
    _DERIVATION, RECURSIVE, STDIN, *JSON,
    ("--json-format", "VERSION", stores("json_format", _json_format), "1, 2 or 3"),
    ("-s --size", "", sets("size"), "print the size of each as an archive"),
    ("-S --closure-size", "", sets("closure_size"), "print the size with all that it depends on"),
    ("-h --human-readable", "", sets("human_readable"), "print sizes such as 5.6 MiB"),
    ("--sigs", "", sets("signatures"), "print the content address"),
)
WHY_DEPENDS: tuple[Row, ...] = (
    _DERIVATION,
    ("-a --all", "", sets("all_chains"), "show all chains, not only a shortest"),
    ("--precise", "", sets("precise"), "show where each names the next"),
)
WHICH_FLAKE: Row = ("--flake", "REF", stores("flake"), "the flake, if it is not this folder's")
ALL_SYSTEMS: Row = ("--all-systems", "", sets("all_systems"), "not only this machine's system")
LEGACY: Row = ("--legacy", "", sets("legacy"), "also show legacyPackages")
CHECK: tuple[Row, ...] = (
    ("--no-build", "", sets("build", False), "only evaluate"),
    ("--keep-going", "", sets("keep_going"), "report every error, not only the first"),
    ALL_SYSTEMS,
    ("--print-out-paths", "", ignore, "no effect, since nothing is built"),
)
TEMPLATE: Row = ("-t --template", "REF#NAME", stores("template"), "by default templates#default")
HASH: tuple[Row, ...] = (
    ("--type", "NAME", stores("algorithm"), "md5, sha1, sha256 (the default), sha512 or blake3"),
    ("--sri", "", sets("hash_format", "sri"), "print as sha256-BASE64, which is the default"),
    ("--base16", "", sets("hash_format", "base16"), "print in base 16"),
    ("--base32", "", sets("hash_format", "nix32"), "print in Nix's base 32"),
    ("--base64", "", sets("hash_format", "base64"), "print in base 64"),
)
HASH_PATH: tuple[Row, ...] = (
    ("--algo", "NAME", stores("algorithm"), "the same as --type"),
    ("--format", "FORMAT", stores("hash_format", _hash_format), "base16, nix32, base64 or sri"),
    ("--mode", "MODE", stores("hash_mode", one_of("nar", "flat", "git")), "nar, flat or git"),
)
HASH_CONVERT: tuple[Row, ...] = (
    ("--hash-algo", "NAME", stores("algorithm"), "the algorithm, for hashes that do not name it"),
    ("--from", "FORMAT", stores("given_format", _hash_format), "insist on this format"),
    ("--to", "FORMAT", stores("hash_format", _hash_format), "base16, nix32, base64 or sri"),
)
# fmt: on
