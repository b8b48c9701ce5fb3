"""The one place that changes the user's own flake: its `flake.lock`, and what Git tracks of it.

The lock file is replaced whole, once every input is locked. Unlike a fetch, Git here runs the
user's hooks and signing.

A lock with nothing to change is not touched, whatever its layout. The file keeps its owner, so
another user's file is written in place unless root writes it. A kill may leave a `.nixpoly-*.tmp`
beside it. Only `flake lock` and `flake update` record an `--override-input` in it.
"""

from __future__ import annotations

import subprocess

from nixpoly.fetch.urls import parse_url
from nixpoly.files import disk
from nixpoly.files.policy import disk_link, follow_links, is_within
from nixpoly.files.user_files import read_file, replacing
from nixpoly.flakes.lock_file import lock_text, locks_below, parse_lock_file
from nixpoly.flakes.locked import LockedFlake, complete
from nixpoly.flakes.locking import Locker, LockRequest
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import NixError, system_error
from nixpoly.runtime.evaluation.state import cannot_be_repeated
from nixpoly.runtime.limits.sizes import MAX_DOCUMENT_BYTES
from nixpoly.runtime.text import from_bytes, to_bytes
from nixpoly.runtime.values import canonical
from nixpoly.system.platform.native import shown_path, to_native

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


def is_ignored(tree: str, path: str) -> bool:
    return _git(tree, "check-ignore", "--quiet", "--", path, also=1).returncode == 0


def track(tree: str, paths: list[str]) -> None:
    """Make files part of the flake, and leave it to the user to stage their contents."""
    listing = "".join([f":(literal){path}\0" for path in paths])
    flags = ("--intent-to-add", "--force", "--pathspec-from-file=-", "--pathspec-file-nul")
    _git(tree, "add", *flags, given=listing)


def commit(tree: str, path: str, message: str) -> str:
    """Commit one file, whatever else is staged. Returns the revision."""
    _git(tree, "commit", "--file=-", "--", f":(literal){path}", given=message)
    return from_bytes(_git(tree, "rev-parse", "HEAD").stdout.strip())


def _git(
    tree: str, *arguments: str, given: str = "", also: int = 0
) -> subprocess.CompletedProcess[bytes]:
    """Run Git with `given` as its input. The status `also` counts as success, as 0 does."""
    words = ("git", "-C", shown_path(tree), "--git-dir", ".git", *arguments)
    command = [to_native(word) for word in words]
    try:
        done = subprocess.run(command, input=to_bytes(given), capture_output=True)
    except OSError as error:
        raise system_error("cannot run 'git'", error) from None
    if done.returncode not in (0, also):
        said = from_bytes((done.stderr + done.stdout).strip())
        raise NixError(f"'git {arguments[0]}' failed with status {done.returncode}: {said}")
    return done
