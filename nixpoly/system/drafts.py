"""Drafts: files and folders that are written under a name of their own, and then renamed.

Readers thus see the whole of the new content or none of it. Paths here are the host's.
"""

import os


class Draft:
    """Gives a `with` block a fresh name in a folder, and removes what it leaves under that name.

    So a failed write takes no room on a disk that is full already.
    """

    def __init__(self, folder: str) -> None:
        self._path = os.path.join(folder, f".nixpoly-{os.urandom(8).hex()}.tmp")

    def __enter__(self) -> str:
        return self._path

    def __exit__(self, *_: object) -> None:
        remove(self._path)


def remove(path: str) -> None:
    """Remove a file, a link or a whole folder, as far as that is possible."""
    try:
        os.unlink(path)
    except OSError:
        if os.path.isdir(path):
            import shutil

            shutil.rmtree(path, ignore_errors=True)
