"""Finds a system's file by its name: in `/etc`, among the units, in a home, or in the store.

The end of a name also finds a generated file that only a unit names. A unit for which a package has
a file of its own is installed as a drop-in, and only that drop-in is shown.
"""

from __future__ import annotations

import re

from nixpoly.files.filesystem import split_store_path
from nixpoly.files.trees import File
from nixpoly.modules.systems import HOMES
from nixpoly.outputs.attributes import Attributes
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import EvalError, within
from nixpoly.runtime.operations.checks import force_string
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.values import AttrSet, Lazy, Value
from nixpoly.store.paths import name_part
from nixpoly.tools.evaluating.derivations import derivation_path
from nixpoly.tools.explaining.diff.products import is_package
from nixpoly.tools.graph.build_inputs import copied_text, is_reached, texts_in_script
from nixpoly.tools.graph.mentions import leaves
from nixpoly.tools.graph.previews import STORE_PATH, Preview, preview
from nixpoly.tools.graph.subjects import Subject, at
from nixpoly.tools.graph.units import drop_in_doubt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from nixpoly.store.store import Store

_LINKING = re.compile(rf"\bln -s\s+({STORE_PATH})[\s\\]+\S*/([-+.@\w]+)$", re.MULTILINE)
_MASK = "/dev/null"
_UNIT_FOLDERS = {"/etc/systemd/system": ("systemd",), "/etc/systemd/user": ("systemd", "user")}


class Entry:
    """A file or a folder that options install. Its `source` is evaluated only if it is asked for.

    `aliases` are other names of it, and `inside` is its path within the source. `doubt` says why
    it may not be the whole file of that name.
    """

    def __init__(
        self, name: str, source: Lazy, inside: str = "", *aliases: str, doubt: str | None = None
    ) -> None:
        self.name = name
        self.doubt = doubt
        self.names = (name, *aliases)
        self._source = source
        self._inside = inside

    def path(self) -> str:
        """A source that ends in a star stands for all that is in a folder."""
        return coerce_to_string(self._source).removesuffix("/*").rstrip("/") + self._inside


def system_file(value: Value, name: str) -> Preview:
    """Return the one file that has this name, or whose name ends in it."""
    subject, store = Subject(value), current_resources().store
    entries = [] if subject.config is None else list(_entries(subject.config, name))
    if split_store_path(name)[0]:
        derivation_path(subject.product())
        return _read(store, name, name)
    named = [(each, entry) for entry in entries for each in entry.names]
    if inside := {it.name for each, it in named if each.startswith(name.rstrip("/") + "/")}:
        raise _folder(name, inside)
    above = [pair for pair in named if f"{name}/".startswith(f"{pair[0]}/")]
    if above:
        start = max([each for each, _ in above], key=len)
        below = name[len(start) :].rstrip("/")
        sources = {it.name + below: it.path() for each, it in above if each == start}
        shown, source = _only(name, sources)
        return _with_doubts(_below(store, name, source, below), entries, shown)
    found = {it.name: it.path() for it in entries if any(_ends_in(n, name) for n in it.names)}
    if not name.startswith(("/", "~")):
        for known, path in _generated(store, [derivation_path(subject.product())]):
            if _ends_in(known, name) and path not in found.values():
                found[path] = path
    if not found and subject.config is None:
        raise EvalError(
            f"no text that goes into this derivation is named '{name}'. A derivation does not "
            "say where files are installed, so for those select the system or the home itself."
        )
    shown, path = _only(name, found)
    file = _read(store, shown, path)
    if shown == path:
        installed = [coerce_to_string(subject.product()), *[it.path() for it in entries]]
        if not is_reached(store, installed, path):
            file.doubts.append(
                f"this is '{path}', which may be only an input of a build that changes it: "
                "no installed file is known to name it"
            )
    return _with_doubts(file, entries, shown)


def _with_doubts(file: Preview, entries: list[Entry], name: str) -> Preview:
    doubts = [it.doubt for it in entries if it.name == name and it.doubt]
    return Preview(file.node, *file.doubts, *doubts)


def _ends_in(name: str, end: str) -> bool:
    return name == end or name.endswith(f"/{end}")


def _only(name: str, found: dict[str, str]) -> tuple[str, str]:
    if not found:
        raise EvalError(f"no file that is made from text or options is named '{name}'")
    if len(found) > 1:
        raise EvalError(f"'{name}' fits several files:\n  " + "\n  ".join(sorted(found)))
    return found.popitem()


def _below(store: Store, name: str, source: str, below: str) -> Preview:
    """A builder gathers a folder such as `/etc/tmpfiles.d`, so look among what goes into it."""
    path, maker = source + below, store.maker(split_store_path(source)[0])
    if below and maker is not None and preview(store, source) is None:
        parts = {
            each: each
            for known, each in _generated(store, [maker.path])
            if _ends_in(known, below[1:]) or _ends_in(below, known)
        }
        if parts:
            part = _read(store, *_only(name, parts))
            doubt = f"a build makes '{maker.name}' from this text among others, and may change it"
            return Preview(part.node, *part.doubts, doubt)
    return _read(store, name, path)


def _read(store: Store, name: str, path: str) -> Preview:
    owner = split_store_path(path)[0]
    if path == _MASK:
        raise EvalError(f"'{name}' is masked: it is a link to '{path}'")
    if not owner:
        raise EvalError(f"'{name}' is a link to '{path}' on the running system")
    found = preview(store, path)
    if found is None or (found.doubts and store.has(owner)):
        if (maker := store.maker(owner)) is not None:
            output = next(each for each, it in maker.outputs.items() if it == owner)
            try:
                store.output(f"!{output}!{maker.path}")
            except EvalError as error:
                if (copied := copied_text(store, path)) is not None:
                    return copied
                text = f"'{name}' is not made from text alone: it is '{path}'"
                if inputs := texts_in_script(store, path):
                    text += "\n  ".join([", whose build reads these files:", *inputs])
                raise within(error, text, always=True) from None
        found = Preview(store.files.snapshot(store.files.resolve(path)))
    if isinstance(found.node, dict):
        raise _folder(name, found.node)
    return found


def _folder(name: str, files: Iterable[str]) -> EvalError:
    return EvalError("\n  ".join([f"'{name}' is a folder, with these files:", *sorted(files)]))


def _members(lazy: Lazy, *names: str) -> dict[str, Lazy]:
    value = at(lazy, *names)
    return value.attrs if type(value) is AttrSet else {}


def _entries(config: AttrSet, wanted: str) -> Iterator[Entry]:
    for each in _enabled(config, "environment", "etc").values():
        yield Entry(f"/etc/{force_string(at(each, 'target'))}", _members(each)["source"])
    for folder, option in _UNIT_FOLDERS.items():
        for name, each in _members(config, *option, "units").items():
            source = _MASK if at(each, "enable") is False else _members(each)["unit"]
            whole, inside = f"{folder}/{name}", "" if source is _MASK else f"/{name}"
            drop_in, doubt = f"{whole}.d/overrides.conf", None
            # The settings of the other services need not be evaluated.
            if name in wanted and source is not _MASK:
                services = at(config, *option, "services")
                doubt = drop_in_doubt(name, each, services, at(config, "systemd", "packages"))
            if at(each, "overrideStrategy") == "asDropin":
                yield Entry(drop_in, source, inside, whole, doubt=doubt)
            else:
                yield Entry(whole, source, inside, doubt=doubt)
                if doubt and _ends_in(drop_in, wanted):
                    yield Entry(drop_in, source, inside, doubt=doubt)
    for user, home in {"": config, **_members(config, *HOMES)}.items():
        for each in _enabled(home, "home", "file").values():
            target = force_string(at(each, "target"))
            folder = coerce_to_string(at(home, "home", "homeDirectory"), copy=False)
            name = target if target.startswith("/") else f"{folder}/{target}"
            yield Entry(name, _members(each)["source"], "", f"~{user}/{target}", f"~/{target}")


def _enabled(lazy: Lazy, *names: str) -> dict[str, Lazy]:
    return {
        name: it for name, it in _members(lazy, *names).items() if at(it, "enable") is not False
    }


def _generated(store: Store, pending: list[str]) -> Iterator[tuple[str, str]]:
    """Yield a name and the path of each text file that these lead to without passing a package."""
    seen, tops = set(pending), set(pending)
    while pending:
        made = store.derivation(pending.pop())
        recipe = Attributes(made)
        if recipe.is_fixed or (made.path not in tops and is_package(made.name, recipe.values)):
            continue
        fresh = [path for path in recipe.fields.inputs if path not in seen]
        seen.update(fresh)
        stdenv = store.maker(recipe.text("stdenv"))
        pending += [path for path in fresh if store.derivation(path) is not stdenv]
        for target, name in _LINKING.findall(recipe.text("buildCommand")):
            if (linked := preview(store, target)) and isinstance(linked.node, File):
                yield name, target
        for path in [made.outputs.get("out"), *recipe.fields.sources]:
            is_source = path in recipe.fields.sources
            if path and (found := preview(store, path)):
                if isinstance(found.node, File):
                    yield name_part(path), path
                elif not is_source:
                    for inside, leaf in leaves(found.node, ""):
                        if isinstance(leaf, File):
                            yield f"{name_part(path)}/{inside}", f"{path}/{inside}"
