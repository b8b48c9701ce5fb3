"""What `nix path-info` says of the objects that evaluation adds to a store."""

from __future__ import annotations

from nixpoly.files.filesystem import STORE_DIR
from nixpoly.runtime.errors import NixError
from nixpoly.store.addresses import address_of
from nixpoly.store.hashes import Hash, new_hasher
from nixpoly.store.nar import write_nar
from nixpoly.store.paths import METHOD_PREFIXES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.files.trees import Node
    from nixpoly.store.store import Store

_UNITS = "KMGTPE"


def not_valid(path: str) -> NixError:
    return NixError(
        f"path '{path}' is not valid. nixpoly knows the derivations and sources whose paths "
        "one of its commands has printed, and reads no database of Nix."
    )


def is_known(store: Store, path: str) -> bool:
    """Of a real store, only a derivation has its references in itself."""
    return store.is_added(path) or (path.endswith(".drv") and store.has(path))


def content_of(store: Store, path: str) -> Node:
    if (node := store.added(path)) is not None:
        return node
    if not store.has(path):
        raise not_valid(path)
    return store.files.snapshot(path)


class PathInfo:
    def __init__(self, store: Store, path: str) -> None:
        node, hasher = content_of(store, path), new_hasher("sha256")
        self.references = sorted(store.references(path))
        self.size = 0

        def write(chunk: bytes) -> None:
            hasher.update(chunk)
            self.size += len(chunk)

        write_nar(node, write)
        self.hash = Hash("sha256", hasher.digest())
        self._address = address_of(path, node, self.references, self.hash)

    @property
    def address(self) -> str | None:
        if self._address is None:
            return None
        method, content = self._address
        start = "" if method == "text" else "fixed:"
        return f"{start}{METHOD_PREFIXES[method]}{content.algorithm}:{content.nix32}"

    def fields(self, version: int) -> dict[str, object]:
        """Return one of Nix's formats of JSON. No object has been registered or signed."""
        address: object = self.address
        if version > 1 and self._address is not None:
            address = {"hash": self._address[1].sri, "method": self._address[0]}
        return {
            "ca": address,
            "deriver": None,
            "narHash": self.hash.sri,
            "narSize": self.size,
            "references": [_spelt(each, version) for each in self.references],
            "registrationTime": None,
            "signatures": [],
            "storeDir": STORE_DIR,
            "ultimate": False,
            "version": version,
        }


def document(infos: dict[str, dict[str, object] | None], version: int) -> object:
    by_name = {_spelt(path, version): fields for path, fields in infos.items()}
    return by_name if version == 1 else {"info": by_name, "storeDir": STORE_DIR, "version": version}


def _spelt(path: str, version: int) -> str:
    return path if version == 1 else path.removeprefix(f"{STORE_DIR}/")


def readable_size(size: int) -> str:
    power = 1
    while size >> 10 * power > 1024:
        power += 1
    return f"{size / 1024**power:6.1f} {_UNITS[power - 1]}iB"
