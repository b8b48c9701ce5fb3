r"""Windows' paths as Nix's, which have one root and only forward slashes. These are pure functions.

    C:\src\a.nix           /C:/src/a.nix
    \\server\share\a.nix   /UNC/server/share/a.nix

A path with neither a drive nor a share, such as `/app/a.nix`, is the same on both sides. Windows
looks for it on the current drive.
"""

from __future__ import annotations

_SHARES = "/UNC/"
_VERBATIM = "//?/"
_RESERVED = frozenset('\\:*?"<>|' + "".join(map(chr, range(32))))
_DIGITS = (*"0123456789", "\xc2\xb9", "\xc2\xb2", "\xc2\xb3")  # With superscripts, in UTF-8.
_PORTS = {port + digit for port in ("COM", "LPT") for digit in _DIGITS}
_DEVICES = {"CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$", *_PORTS}


def has_drive(path: str) -> bool:
    """Whether it starts as `C:\\a`, `C:/a` and `C:` do. `C:a` might be a URL."""
    return path[1:3] in (":", ":/", ":\\") and path[0].isascii() and path[0].isalpha()


def from_windows(path: str) -> str:
    """A relative path stays relative."""
    is_share = path.startswith("\\\\")
    path = path.replace("\\", "/")
    if path.startswith(_VERBATIM):  # As `os.readlink` gives them.
        path, is_share = path[len(_VERBATIM) :], False
        if not has_drive(path):
            return "/" + path
    if has_drive(path):
        return f"/{path[0].upper()}{path[1:]}"
    return _SHARES + path[2:] if is_share else path


def to_windows(path: str) -> str:
    if path[:1] == "/" and has_drive(path[1:]):
        return f"{path[1:3]}/{path[4:]}".replace("/", "\\")
    if path.startswith(_SHARES) and "/" in path[len(_SHARES) :]:
        return "\\\\" + path[len(_SHARES) :].replace("/", "\\")
    return path


def is_plain(path: str) -> bool:
    r"""Whether Windows would take each name in a path of Nix's as the name of a file.

    Any other could lead out of an allowed folder: `..\x` and `.. ` go up, `a:b` is a stream or a
    drive, and `nul.txt` is a device wherever it stands.
    """
    if path.startswith(_SHARES + "./"):  # The namespace of devices.
        return False
    names = path.split("/")
    if path[:1] == "/" and has_drive(names[1]):
        del names[1]
    return all(map(_is_plain_name, names))


def _is_plain_name(name: str) -> bool:
    return name in ("", ".", "..") or (
        name[-1] not in ". "
        and _RESERVED.isdisjoint(name)
        and name.partition(".")[0].rstrip(" ").upper() not in _DEVICES
    )
