"""Changes the user's own Git repository. Unlike a fetch, this runs their hooks and signing."""

from __future__ import annotations

import subprocess

from nixpoly.runtime.errors import NixError, system_error
from nixpoly.runtime.text import from_bytes, to_bytes
from nixpoly.system.platform.native import shown_path, to_native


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
