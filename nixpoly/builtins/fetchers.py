"""Fetching files, archives, Git repositories and store paths. None needs a feature switched on."""

from __future__ import annotations

from nixpoly.builtins.registry import builtin
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import EvalError, NixTypeError
from nixpoly.runtime.operations.checks import force_bool, force_plain_string
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.operations.deep import members_in_order
from nixpoly.runtime.text import from_host
from nixpoly.runtime.values import (
    AttrSet,
    Lazy,
    Path,
    Value,
    canonical,
    force,
    make_set,
    store_string,
    without_context,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.fetch.fetcher import Fetched
    from nixpoly.fetch.inputs import Input
    from nixpoly.store.hashes import Hash


@builtin("fetchurl")
def fetch_url(argument: Value) -> str:
    """Download a file and return its store path. Takes a URL, or `{ url, sha256, name }`."""
    url, name, pinned = _download_arguments("fetchurl", argument, "")
    return store_string(current_resources().fetcher.file(url, name, pinned))


@builtin("fetchTarball", is_global=True)
def fetch_tarball(argument: Value) -> str:
    """Download and unpack a tar or zip archive, and return the store path of its tree.

    Takes a URL, or `{ url, sha256, name }`, where the hash is that of the unpacked tree.
    """
    url, name, pinned = _download_arguments("fetchTarball", argument, "source")
    attrs = {"type": "tarball", "url": url, "name": name}
    if pinned is not None:
        attrs["narHash"] = pinned.sri
    return store_string(current_resources().fetcher.tree(attrs, final=True).path)


def _download_arguments(who: str, argument: Value, default: str) -> tuple[str, str, Hash | None]:
    from nixpoly.fetch.urls import resolve_channel
    from nixpoly.store.hashes import parse_hash_or_empty
    from nixpoly.store.paths import name_problem

    given = {}
    for key, lazy in (
        members_in_order(argument) if type(argument) is AttrSet else [("url", argument)]
    ):
        if key not in ("url", "sha256", "name"):
            raise EvalError(f"unsupported argument '{key}' to '{who}'")
        given[key] = force_plain_string(lazy)
    pinned = parse_hash_or_empty(given["sha256"], "sha256") if "sha256" in given else None
    if "url" not in given:
        raise EvalError("'url' argument required")
    url = resolve_channel(given["url"]) if who == "fetchTarball" else given["url"]
    policy = current_resources().policy
    policy.check_reference(url)
    name = given.get("name", default) or url.rstrip("/").rpartition("/")[2]
    if problem := name_problem(name):
        if "name" in given:
            advice = f"change the value for the 'name' attribute passed to '{who}',"
        elif type(argument) is AttrSet:
            advice = f"add a valid 'name' attribute to the argument for '{who}',"
        else:
            advice = f"pass an attribute set with 'url' and 'name' attributes to '{who}', "
        raise EvalError(
            f"invalid store path name when fetching URL '{url}': {problem}. "
            f"Please {advice} so that it can create a valid store path."
        )
    if policy.pure and pinned is None:
        raise EvalError(f"in pure evaluation mode, '{who}' requires a 'sha256' argument")
    return url, name, pinned


@builtin("fetchGit", is_global=True)
def fetch_git(argument: Value) -> AttrSet:
    """Fetch a Git repository. Return `outPath`, `rev`, `revCount`, `lastModified` and `narHash`.

    Takes a URL or a path, or `{ url, ref, rev, name, submodules, shallow, allRefs, exportIgnore,
    lfs }`. A local repository without `ref` and `rev` gives its tracked files as they are now. If
    they differ from `HEAD`, there is a warning, and the result has `dirtyRev`. A remote `ref` is a
    branch, unless it starts with `refs/` or `allRefs` is set.

    With `lfs = true`, LFS pointers are replaced by their content, which needs no `git-lfs`. A local
    repository uses the LFS server of its `lfs.url` or its `origin`.
    """
    from nixpoly.fetch.inputs import NULL_REV, checked

    if type(argument) is AttrSet:
        if "type" in argument.attrs:
            raise EvalError("unexpected argument 'type'")
        attrs = _input_attributes("fetchGit", argument)
    else:
        attrs = {"url": without_context(coerce_to_string(argument, copy=False))}
    if not attrs.get("submodules"):
        attrs.setdefault("exportIgnore", True)
    result = _fetch("fetchGit", checked({**attrs, "type": "git"})).source_info()
    return make_set({"rev": NULL_REV, "shortRev": NULL_REV[:7], "revCount": 0, **result.attrs})


@builtin("fetchTree", is_global=True)
def fetch_tree(argument: Value) -> AttrSet:
    """Fetch an input, given as a flake reference or as a set. Return `outPath`, `narHash` and more.

    The `type` is `"file"`, `"tarball"`, `"path"`, `"git"`, `"github"`, `"gitlab"` or `"sourcehut"`.
    """
    from nixpoly.fetch.inputs import checked, from_url
    from nixpoly.fetch.urls import parse_url

    if type(argument) is not AttrSet:
        url = without_context(coerce_to_string(argument, copy=False))
        return _fetch("fetchTree", from_url(parse_url(url))).source_info()
    if "type" not in argument.attrs:
        raise EvalError("argument 'type' is missing in call to 'fetchTree'")
    kind = force_plain_string(argument.attrs["type"])
    attrs = _input_attributes("fetchTree", argument)
    if "name" in attrs:
        raise EvalError(from_host("argument 'name' isn\u2019t supported in call to 'fetchTree'"))
    if kind == "git":
        attrs.setdefault("shallow", True)
    return _fetch("fetchTree", checked(attrs)).source_info()


def _input_attributes(who: str, argument: AttrSet) -> Input:
    attrs: Input = {}
    for name, lazy in members_in_order(argument):
        value = force(lazy)
        if type(value) is int and value < 0:
            raise EvalError(f"negative value given for '{who}' argument '{name}': {value}")
        if not isinstance(value, str | int | Path):
            raise NixTypeError(
                f"argument '{name}' to '{who}' is {show_type(value)} "
                "while a string, Boolean or integer is expected"
            )
        is_text = not isinstance(value, int)
        attrs[name] = without_context(coerce_to_string(value, copy=False)) if is_text else value
    return attrs


def _fetch(who: str, attrs: Input) -> Fetched:
    from nixpoly.fetch.inputs import is_locked, to_url
    from nixpoly.runtime.diagnostics.warnings import warn

    resources = current_resources()
    if attrs["type"] == "indirect" and not resources.policy.pure:
        from nixpoly.flakes.references import FlakeRef
        from nixpoly.flakes.registry import resolve

        attrs = resolve(FlakeRef(attrs), resources.fetcher, use=True, is_input=True).source
    url = str(to_url(attrs))
    if resources.policy.pure and not is_locked(attrs):
        if "narHash" not in attrs:
            raise EvalError(
                f"in pure evaluation mode, '{who}' doesn't fetch unlocked input '{url}'"
            )
        warn(f"Input '{url}' is unlocked (e.g. lacks a Git revision) but is checked by NAR hash.")
    resources.policy.check_reference(url)
    return resources.fetcher.tree(attrs)


@builtin("fetchMercurial", is_global=True)
def fetch_mercurial(argument: Lazy) -> Value:
    """Fail: nixpoly has no Mercurial fetcher. The name exists so that code which has it parses."""
    raise EvalError(
        "'fetchMercurial' is not supported by nixpoly; use 'fetchGit' or 'fetchTarball'"
    )


@builtin("fetchClosure")
def fetch_closure(arguments: AttrSet) -> str:
    """Fetch the store path `fromPath`, and all it refers to, from the binary cache `fromStore`.

    The path must be content-addressed, unless `inputAddressed` is true or `toPath` is the path
    that it has once it is rewritten to be so. An input-addressed path must be signed by one of
    the `trusted-public-keys`. With `toPath = ""` the error tells that path.
    """
    from nixpoly.fetch.binary_caches import BinaryCache
    from nixpoly.fetch.fetcher import reporting_failures

    url, source, target, input_addressed = _closure_arguments(arguments)
    resources = current_resources()
    cache = BinaryCache(url, resources.fetcher.downloads, resources.store)
    with reporting_failures():
        objects = cache.requisites(source)
        if target is not None:
            objects = cache.rewrite(objects)
    result = objects[-1]
    if target is not None and target != result.path:
        advice = "\nUse this value for the 'toPath' attribute passed to 'fetchClosure'"
        raise EvalError(
            f"rewriting '{source}' to content-addressed form yielded '{result.path}'"
            + (f", while '{target}' was expected" if target else advice)
        )
    if target is None and input_addressed and result.is_content_addressed:
        raise EvalError(
            f"The store object referred to by 'fromPath' at '{source}' is not input-addressed, "
            "but 'inputAddressed' is set to 'true'."
        )
    if target is None and not input_addressed and not result.is_content_addressed:
        raise EvalError(
            f"The 'fromPath' value '{source}' is input-addressed, but 'inputAddressed' is set to "
            "'false' (default).\nAdd a 'toPath', or 'inputAddressed = true;' if the path is "
            "signed by a trusted key."
        )
    if target is None:
        cache.check_signatures(objects)
    cache.mount(objects)
    return store_string(result.path)


def _closure_arguments(arguments: AttrSet) -> tuple[str, str, str | None, bool]:
    given = arguments.attrs
    for name in given:
        if name not in ("fromPath", "fromStore", "toPath", "inputAddressed"):
            raise EvalError(f"attribute '{name}' isn't supported in call to 'fetchClosure'")
    for name in ("fromPath", "fromStore"):
        if name not in given:
            raise EvalError(f"attribute '{name}' is missing in call to 'fetchClosure'")
    target = None
    if "toPath" in given:
        target = "" if force(given["toPath"]) == "" else _store_path(given["toPath"])
    input_addressed = force_bool(given.get("inputAddressed", False))
    if input_addressed and target is not None:
        raise EvalError(
            "attribute 'inputAddressed' is set to true, but 'toPath' is also set. "
            "Please remove one of them"
        )
    url = force_plain_string(given["fromStore"])
    return url, _store_path(given["fromPath"]), target, input_addressed


def _store_path(lazy: Lazy) -> str:
    from nixpoly.store.paths import is_store_path

    text = coerce_to_string(lazy, copy=False)
    if not (text.startswith("/") and is_store_path(canonical(text))):
        raise EvalError(f"path '{text}' is not in the Nix store")
    return canonical(text)
