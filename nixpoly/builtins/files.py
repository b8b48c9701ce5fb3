"""Importing and reading files, the search path, the environment, and adding files to the store."""

from __future__ import annotations

from nixpoly.builtins.derivations import import_derivation
from nixpoly.builtins.registry import NixCallable, PlainString, builtin
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import EvalError, framed, within
from nixpoly.runtime.evaluation.aliases import inward, outward
from nixpoly.runtime.evaluation.state import current_state, is_incremental
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.calls import call2
from nixpoly.runtime.operations.checks import (
    force_attrs,
    force_bool,
    force_callable,
    force_plain_string,
    required,
    wrong_type,
)
from nixpoly.runtime.operations.coerce import coerce_to_path, coerce_to_string
from nixpoly.runtime.operations.deep import members_in_order
from nixpoly.runtime.text import is_utf16
from nixpoly.runtime.values import (
    AttrSet,
    Lazy,
    NixList,
    Path,
    Value,
    context_of,
    force,
    make_set,
    store_string,
    with_context,
    without_context,
)
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.store.hashes import Hash


def realise_path(lazy: Lazy) -> str:
    """A path to read from. If it lies in the output of a derivation, that must be built."""
    path, context = coerce_to_path(lazy)
    if context:
        framed(
            lambda: current_resources().store.realise(context),
            lambda error: within(error, f"while realising the context of path '{path}'"),
        )
    return path


def _is_derivation_file(path: str) -> bool:
    if not path.endswith(".drv"):
        return False
    from nixpoly.store.paths import is_store_path

    return is_store_path(path) and current_resources().store.has(path)


@builtin("import", is_global=True)
def import_(path: Lazy) -> Value:
    """Return the value of a Nix file, or of a folder's `default.nix`. Each is evaluated once.

    A `.drv` file in the store gives its derivation.
    """
    file = realise_path(path)
    return (
        import_derivation(file) if _is_derivation_file(file) else current_state().import_file(file)
    )


@builtin("scopedImport", is_global=True)
def scoped_import(scope: Lazy, path: Lazy) -> Value:
    """Evaluate a file afresh, with the attributes of a set as variables that hide the globals."""
    file = realise_path(path)
    if _is_derivation_file(file):
        return import_derivation(file)
    return current_state().import_file(file, force_attrs(scope))


@builtin("readFile")
def read_file(path: Lazy) -> str:
    """Return the bytes of a file as a string."""
    from nixpoly.files.filesystem import split_store_path

    resources = current_resources()
    file = resources.files.resolve(realise_path(path))
    text = resources.files.read_file(file)
    if "\0" in text:
        hint = "\nIt seems to be UTF-16; save it as UTF-8." if is_utf16(text) else ""
        raise EvalError(
            f"the contents of the file '{resources.files.shown(file)}' "
            f"cannot be represented as a Nix string{hint}"
        )
    if split_store_path(file)[0]:
        text = with_context(text, resources.store.references_in(file, text))
    return inward(text)


@builtin("readDir")
def read_dir(path: Lazy) -> AttrSet:
    """Return a set with each name in a folder, and its type as `readFileType` gives it."""
    files = current_resources().files
    entries = files.entries(files.resolve(realise_path(path)))
    current_state().name_order.note(sorted(entries))
    return make_set(entries)


@builtin("readFileType")
def read_file_type(path: Lazy) -> str:
    """Return `"regular"`, `"directory"`, `"symlink"` or `"unknown"`."""
    files = current_resources().files
    file = files.resolve(realise_path(path), last=False)
    return files.probe(file) or files.existing_kind(file)


@builtin("pathExists")
def path_exists(path: Value) -> bool:
    """Tell whether a path exists. One that the sandbox hides does not.

    A string that ends in `/` or `/.` must name a folder.
    """
    files = current_resources().files
    must_be_folder = isinstance(path, str) and path.endswith(("/", "/."))
    kind = files.probe(files.resolve(realise_path(path), last=must_be_folder))
    return kind == "directory" if must_be_folder else kind is not None


@builtin("findFile")
def find_file(search_path: NixList, name: Lazy) -> Path:
    """Look a name up in a list of `{ prefix, path }`. `<name>` does so in `builtins.nixPath`."""
    resources = current_resources()
    entries = []
    for item in search_path:
        if alarms:
            poll()
        entry = force_attrs(item)
        prefix = force_plain_string(entry.attrs.get("prefix", ""))
        place = coerce_to_string(required(entry, "path"), copy=False)
        if context := context_of(place):
            resources.store.realise(context)
        entries.append((prefix, without_context(place)))
    return Path(resources.search_path.find(force_plain_string(name), entries))


@builtin("nixPath")
def nix_path() -> NixList:
    """The search path, as a list of `{ prefix, path }`."""
    entries = current_resources().search_path.entries
    return [make_set({"path": place, "prefix": prefix}) for prefix, place in entries]


@builtin("storeDir")
def store_dir() -> str:
    """The folder of the store, `"/nix/store"`."""
    from nixpoly.files.filesystem import STORE_DIR

    return STORE_DIR


@builtin("storePath")
def store_path(path: Lazy) -> str:
    """Return a path in the store as a string that depends on it, without copying it again."""
    from nixpoly.files.filesystem import split_store_path
    from nixpoly.store.paths import is_store_path

    resources = current_resources()
    if resources.policy.pure:
        raise EvalError("'builtins.storePath' is not allowed in pure evaluation mode")
    file, context = coerce_to_path(path)
    resources.store.expect(split_store_path(file)[0])
    if not is_store_path(file):
        file = resources.files.resolve(file)
    owner = split_store_path(file)[0]
    if not is_store_path(owner):
        raise EvalError(f"path '{file}' is not in the Nix store")
    return with_context(file, context | {owner})


@builtin("getEnv")
def get_env(name: PlainString) -> str:
    """Return an environment variable, or `""` if it is unset or the sandbox hides it."""
    return inward(current_resources().policy.get_env(name))


@builtin("toPath")
def to_path(path: Lazy) -> str:
    """Return an absolute path as a string in canonical form. Deprecated: use `/. + path`."""
    text, context = coerce_to_path(path)
    return with_context(text, context)


@builtin("toFile")
def to_file(name: PlainString, text: str) -> str:
    """Add a string to the store as a file, and return its path.

    The string may depend on other files in the store, but not on derivations.
    """
    references = context_of(text)
    for element in sorted(references):
        if element[0] != "/":
            raise EvalError(
                "files created by builtins.toFile may not reference derivations, "
                f"but {name} references {element.replace(store_dir() + '/', '')}"
            )
    store, real = current_resources().store, outward(text)
    path = store.add_text(outward(name), without_context(real), context_of(real))
    return store_string(store.as_seen(path))


@builtin("filterSource")
def filter_source(keep: Lazy, path: Lazy) -> str:
    """Add a tree to the store, with only those entries for which `keep path type` is true."""
    source, context = coerce_to_path(path)
    return _add_path(source, context, "", force_callable(keep), True, None)


@builtin("path")
def path_(arguments: AttrSet) -> str:
    """Add `path` to the store, and return its store path.

    `name` replaces its base name, `filter` works as in `filterSource`, `recursive = false` hashes
    one file's bytes instead of its archive, and `sha256` is the hash that it must have.
    """
    from nixpoly.store.hashes import parse_hash_or_empty

    source = keep = expected = None
    name, recursive = "", True
    for key, lazy in members_in_order(arguments):
        if key == "path":
            source = coerce_to_path(lazy)
        elif key == "name":
            name = force_plain_string(lazy, attr_position(arguments, key))
        elif key == "filter":
            keep = force_callable(lazy)
        elif key == "recursive":
            recursive = force_bool(lazy)
        elif key == "sha256":
            expected = parse_hash_or_empty(force_plain_string(lazy), "sha256")
        else:
            message = f"unsupported argument '{key}' to 'builtins.path'"
            raise EvalError(message, attr_position(arguments, key))
    if source is None:
        raise EvalError(
            "missing required 'path' attribute in the first argument to 'builtins.path'"
        )
    return _add_path(source[0], source[1], name, keep, recursive, expected)


def _add_path(
    path: str,
    context: frozenset[str],
    name: str,
    keep: NixCallable | None,
    recursive: bool,
    expected: Hash | None,
) -> str:
    from nixpoly.files.filesystem import split_store_path
    from nixpoly.files.trees import File
    from nixpoly.store.paths import fixed_path

    store = current_resources().store
    name = outward(name or path.rpartition("/")[2])

    def is_kept(child: str, kind: str) -> bool:
        verdict = force(call2(keep, child, kind))
        if type(verdict) is not bool:
            error = wrong_type("a Boolean", verdict)
            raise within(error, "while evaluating the return value of the path filter function")
        return verdict

    def add() -> str:
        owner = split_store_path(path)[0] if context else ""
        if owner:
            store.realise(context)
        references = store.references(owner)
        promised = expected and fixed_path(
            name, "nar" if recursive else "flat", expected, references
        )
        # What an incremental evaluator has added may be from before an edit.
        is_doubtful = is_incremental() and promised in store.files.mounts
        if promised and not is_doubtful and store.has(promised):
            return promised
        node = store.files.snapshot(store.files.resolve(path), None if keep is None else is_kept)
        if recursive:
            stored = store.add_tree(name, node, references)
        elif isinstance(node, File):
            stored = store.add_flat(name, node)
        else:
            raise EvalError(f"file '{path}' is not a regular file")
        if promised and promised != stored:
            raise EvalError(f"store path mismatch in (possibly filtered) path added from '{path}'")
        return stored

    added = framed(add, lambda error: within(error, f"while adding path '{path}'"))
    return store_string(store.as_seen(added))
