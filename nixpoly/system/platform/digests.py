"""The constructors of Python's hashes, from wherever they are quickest to import."""

from nixpoly.system import IS_GRAALPY

TYPE_CHECKING = False

__all__ = ["md5", "sha1", "sha256", "sha512"]

if IS_GRAALPY and not TYPE_CHECKING:
    # There `hashlib` takes most of a second to import, and adds nothing to these.
    from _md5 import md5
    from _sha1 import sha1

    try:
        from _sha2 import sha256, sha512
    except ImportError:  # GraalPy 24 is Python 3.11.
        from _sha256 import sha256
        from _sha512 import sha512
else:
    from hashlib import md5, sha1, sha256, sha512
