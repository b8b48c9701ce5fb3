"""The one place that writes a `flake.lock`. It is replaced whole, once every input is locked."""

from __future__ import annotations

from nixpoly.fetch.urls import parse_url
from nixpoly.files import disk
from nixpoly.files.policy import disk_link, follow_links, is_within
from nixpoly.files.user_files import read_file, replacing
from nixpoly.flakes.lock_file import lock_text, locks_below, parse_lock_file
from nixpoly.flakes.locked import LockedFlake, complete
from nixpoly.flakes.locking import Locker, LockRequest
from nixpoly.flakes.work_tree import commit, is_ignored, track
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import cannot_be_repeated
from nixpoly.runtime.limits.sizes import MAX_DOCUMENT_BYTES
from nixpoly.runtime.values import canonical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.flakes.references import FlakeRef
    from nixpoly.runtime.settings import Settings


def write_lock_file(flake: LockedFlake, request: LockRequest, settings: Settings) -> None:
    cannot_be_repeated()
    name = flake.root.original
    tree = _tree_on_disk(name)
    if tree is None and request.output_file is None:
        raise NixError(
            f"cannot write modified lock file of flake '{name}' "
            "(use '--no-write-lock-file' to ignore)"
        )
    if unlocked := flake.unlocked_input(settings.allow_dirty_locks):
        reason = f"writing lock file of flake '{name}' because it has an unlocked input"
        reason += f" ('{unlocked}')"
        if request.must_write:
            raise NixError(f"Not {reason}. Use '--allow-dirty-locks' to allow this anyway.")
        if settings.warn_dirty:
            warn(f"not {reason}")
        return
    if not request.may_change:
        raise NixError(
            f"flake '{name}' requires lock file changes "
            "but they're not allowed due to '--no-update-lock-file'"
        )
    complete(locks_below(flake.root))
    text = lock_text(flake.root.inputs) + "\n"
    if request.output_file is None:
        assert tree is not None
        _put(flake, tree, text, settings.commit_lock_file_summary if request.commits else None)
    elif request.commits:
        raise NixError("'--commit-lock-file' and '--output-lock-file' are incompatible")
    else:
        with replacing(request.output_file) as write:
            write(text)


def _tree_on_disk(reference: FlakeRef) -> str | None:
    source = reference.source
    if source["type"] == "path":
        return canonical(source["path"])
    url = parse_url(source["url"]) if source["type"] == "git" else None
    is_work_tree = url is not None and url.scheme == "file" and disk.kind(f"{url.path}/.git")
    return canonical(url.path) if url and is_work_tree else None


def _put(flake: LockedFlake, tree: str, text: str, subject: str | None) -> None:
    """Write the file, and commit it unless `subject` is None. An empty one means the default."""
    path = canonical(tree + canonical(f"/{flake.root.original.folder}/flake.lock"))
    real = follow_links(path, disk_link)
    policy = current_resources().policy
    if policy.closed and not (
        is_within(real, {follow_links(tree, disk_link)}) or policy.may_read(real)
    ):
        raise policy.path_refusal(real)  # A link must not lead the write out of the sandbox.
    old = read_file(path, MAX_DOCUMENT_BYTES) if disk.kind(real) else None
    if old:
        parse_lock_file(old, path)  # If Git does not track it, nothing has looked at it yet.
    if old != text:
        with replacing(path) as write:
            write(text)
        verb = "creating" if old is None else "updating"
        warn(f'{verb} lock file "{path}":\n{flake.summary()}'.removesuffix(":\n"))
    if flake.root.original.source["type"] == "path":
        _read_again(flake)
        return
    relative = real.removeprefix(follow_links(tree, disk_link) + "/")  # Git follows no link.
    if relative != real and not is_ignored(tree, relative):
        track(tree, [relative])
        if subject is not None:
            subject = subject or f"{relative}: {'Add' if old is None else 'Update'}"
            message = f"{subject}\n\nFlake lock file updates:\n\n{flake.summary()}\n"
            warn(f"committed new revision '{commit(tree, relative, message)}'")


def _read_again(flake: LockedFlake) -> None:
    fetcher = current_resources().fetcher
    fetcher.forget(flake.source)
    fetcher.tree_for_host(flake.root.original.source)
    again = Locker(LockRequest()).open(flake.root.original)
    flake.root.locked, flake.root.place = again.root.locked, again.root.place
    flake.file = again.file
