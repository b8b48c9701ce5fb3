"""The syntax of `NIX_PATH`, which the command and a trusted `Evaluator` both read."""

from nixpoly.runtime.text import split_at_last
from nixpoly.system.platform.native import is_windows_disk

_URL_SCHEMES = ("http://", "https://", "file://", "git://", "s3://", "ssh://", "channel:")


def is_url(text: str) -> bool:
    return text.startswith(_URL_SCHEMES)


def is_remote(place: str) -> bool:
    return is_url(place) or place.startswith("flake:")


def split_search_path(text: str) -> list[str]:
    """The entries of `NIX_PATH`, in which the colon after a URL's scheme separates nothing.

    On Windows a semicolon separates them, as in `PATH`.
    """
    if is_windows_disk():
        return [entry for entry in text.split(";") if entry]
    entries = []
    pieces = text.split(":")[::-1]
    while pieces:
        entry = pieces.pop()
        scheme = split_at_last(entry, "=")[2]
        if pieces and (scheme == "flake" or is_url(f"{scheme}:{pieces[-1]}")):
            entry += ":" + pieces.pop()
            # Nix cuts a URL at its port, which nobody can have meant.
            if pieces and entry.count("/") == 2 and pieces[-1].partition("/")[0].isdigit():
                entry += ":" + pieces.pop()
        if entry:
            entries.append(entry)
    return entries
