"""Store objects from a binary cache, with all that they refer to.

Each object's archive is checked against its `NarHash`, and its content against its `CA` if it
claims to be content-addressed. One that is not must be signed, unless the cache is a local folder.
"""

from __future__ import annotations

import io
from base64 import b64decode

from nixpoly.fetch.compression import Stream, decompress
from nixpoly.fetch.downloads import Downloads
from nixpoly.fetch.requests import Request
from nixpoly.fetch.urls import parse_url
from nixpoly.files.filesystem import STORE_DIR
from nixpoly.files.trees import File
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.text import to_bytes
from nixpoly.store.hashes import Hash, hash_chunks, parse_hash
from nixpoly.store.nar import nar_hash, read_nar, write_nar
from nixpoly.store.paths import METHOD_PREFIXES, fixed_path, hash_part, is_store_path, name_part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from nixpoly.files.trees import Node
    from nixpoly.store.store import Store


class StoreObject:
    def __init__(self, path: str, node: Node, references: list[str]) -> None:
        self.path = path
        self.node = node
        self.references = references
        self.is_content_addressed = False
        self.fields: dict[str, str] = {}  # Of its `.narinfo`.

    @property
    def others(self) -> list[str]:
        return [path for path in self.references if path != self.path]


class BinaryCache:
    def __init__(self, url: str, downloads: Downloads, store: Store) -> None:
        parsed = parse_url(url)
        if parsed.scheme not in ("http", "https", "file"):
            raise EvalError("'fetchClosure' only supports http://, https:// and file:// stores")
        if "?" in url:
            raise EvalError(f"'fetchClosure' does not support URL query parameters (in '{url}')")
        self._url = url.rstrip("/")
        self._downloads = downloads
        self._store = store

    def requisites(self, path: str) -> list[StoreObject]:
        """An object and all that it refers to, each after its references."""
        done: dict[str, StoreObject] = {}
        self._visit(path, done, set())
        return list(done.values())

    def _visit(self, path: str, done: dict[str, StoreObject], started: set[str]) -> None:
        if path in done:
            return
        if path in started:
            raise EvalError(f"cycle detected in the references of '{path}'")
        started.add(path)
        found = self.imported_object(path, self._info(path))
        for reference in found.others:
            self._visit(reference, done, started)
        done[path] = found

    def check_signatures(self, objects: list[StoreObject]) -> None:
        settings = self._downloads.settings
        if not settings.require_sigs or self._url.startswith("file:"):
            return
        for each in objects:
            if each.is_content_addressed or each.path in self._store.files.mounts:
                continue
            if not has_signature(each.fields, settings.trusted_public_keys):
                raise EvalError(
                    f"cannot add path '{each.path}' because it lacks a signature by a trusted key"
                    "\nIf you trust the cache, add its key to the setting 'trusted-public-keys'."
                )

    def mount(self, objects: list[StoreObject]) -> None:
        for each in objects:
            # What evaluation has added is right by construction; a server must not replace it.
            if each.path not in self._store.files.mounts:
                self._store.mount(each.path, each.node, each.references)

    def _info(self, path: str) -> dict[str, str]:
        url = f"{self._url}/{hash_part(path)}.narinfo"
        self._downloads.check(Request(url))
        cache = self._downloads.cache
        if (record := cache.record(("narinfo", url))) is not None:
            known: dict[str, str] = record["fields"]
            # A cache may sign a path later, so what only a signature vouches for is asked again.
            is_final = known.get("CA") or self._downloads.is_offline
            is_ours = known["StorePath"] == path and (
                is_final or self._downloads.is_current(record)
            )
            if is_ours and cache.tree(parse_hash(known["NarHash"])) is not None:
                if not known.get("CA"):
                    self._downloads.observed(("narinfo", url), record)
                return known
        try:
            text = self._downloads.text(Request(url))
        except EvalError as error:
            raise EvalError(f"path '{path}' is not valid in '{self._url}': {error._text}") from None
        fields = parse_info(text, path, url)
        self.import_archive(path, fields)
        cache.note(("narinfo", url), {"fields": fields})
        return fields

    def import_archive(self, path: str, fields: dict[str, str]) -> None:
        """Bring an object's content into the download cache, if it has the promised hash."""
        cache = self._downloads.cache
        promised = parse_hash(fields["NarHash"], "sha256")
        if cache.tree(promised) is not None:
            return
        url = fields["URL"]
        url = url if url.startswith(("http://", "https://")) else f"{self._url}/{url}"
        _, file = self._downloads.file(Request(url, promised))
        nar = decompress(Stream(file.chunks()), fields.get("Compression") or "bzip2")
        found, _ = cache.add_tree(lambda pack: read_nar(nar.read, pack.add))
        if found != promised:
            raise _mismatch("hash", path, promised, found)

    def imported_object(self, path: str, fields: dict[str, str]) -> StoreObject:
        node = self._downloads.cache.tree(parse_hash(fields["NarHash"]))
        assert node is not None
        found = StoreObject(path, node, _references(fields))
        found.fields = fields
        for reference in found.references:
            if not is_store_path(reference):
                raise EvalError(f"path '{path}' refers to '{reference}', which is no store path")
        if fields.get("CA"):
            _verify(found)
        return found

    def rewrite(self, objects: list[StoreObject]) -> list[StoreObject]:
        """A closure with each object moved to the path that its content gives it."""
        moved: dict[str, StoreObject] = {}
        for old in objects:
            archive = _archive(old.node)
            for reference in old.others:
                archive = archive.replace(to_bytes(reference), to_bytes(moved[reference].path))
            others = [moved[reference].path for reference in old.others]
            to_self = old.path in old.references
            content = _hash_modulo(archive, old.path, "sha256")
            path = fixed_path(name_part(old.path), "nar", content, others, to_self)
            archive = archive.replace(to_bytes(hash_part(old.path)), to_bytes(hash_part(path)))
            moved[old.path] = StoreObject(path, self._keep(archive), others + [path] * to_self)
        return list(moved.values())

    def _keep(self, archive: bytes) -> Node:
        read = io.BytesIO(archive).read
        return self._downloads.cache.add_tree(lambda pack: read_nar(read, pack.add))[1]


def parse_info(text: str, path: str, url: str) -> dict[str, str]:
    """Return the fields of a `.narinfo` file. All its signatures are in one, between spaces."""
    lines = [line.partition(": ")[::2] for line in text.split("\n")]
    fields = {**dict(lines), "Sig": " ".join([value for name, value in lines if name == "Sig"])}
    if fields.get("StorePath") != path or not (fields.get("URL") and fields.get("NarHash")):
        raise EvalError(f"NAR info file '{url}' is corrupt, or is not that of '{path}'")
    return fields


def _references(fields: dict[str, str]) -> list[str]:
    return [f"{STORE_DIR}/{name}" for name in fields.get("References", "").split(" ") if name]


def has_signature(fields: dict[str, str], keys: Sequence[str]) -> bool:
    nar, size = parse_hash(fields["NarHash"]), fields.get("NarSize", "")
    text = fingerprint(fields["StorePath"], nar, size, _references(fields))
    return is_signed(text, fields["Sig"].split(), keys)


def content_address(fields: dict[str, str]) -> tuple[str, Hash]:
    """Return the method and the hash in the field `CA`, which must give the object its path."""
    rest = fields["CA"].removeprefix("fixed:")
    method = next((m for m, mark in METHOD_PREFIXES.items() if mark and rest.startswith(mark)), "")
    method = method or "flat"
    promised = parse_hash(rest.removeprefix(METHOD_PREFIXES[method]))
    path, references = fields["StorePath"], _references(fields)
    others = [each for each in references if each != path]
    if path != fixed_path(name_part(path), method, promised, others, path in references):
        raise EvalError(f"path '{path}' claims to be content-addressed but isn't")
    return method, promised


def _mismatch(what: str, path: str, promised: Hash, found: Hash) -> EvalError:
    return EvalError(
        f"{what} mismatch importing path '{path}';\n"
        f"  specified: {promised.algorithm}:{promised.nix32}\n"
        f"  got:       {found.algorithm}:{found.nix32}"
    )


def _archive(node: Node) -> bytes:
    buffer = io.BytesIO()
    write_nar(node, buffer.write)
    return buffer.getvalue()


def _hash_modulo(data: bytes, path: str, algorithm: str) -> Hash:
    """A hash that does not depend on an object's own path: that is zeroed, and its places noted."""
    own = to_bytes(hash_part(path))
    pieces = data.split(own)
    places, offset = [], 0
    for piece in pieces[:-1]:
        places.append(b"|%d" % (offset + len(piece)))
        offset += len(piece) + len(own)
    return hash_chunks(algorithm, [bytes(len(own)).join(pieces), *places])


def _verify(found: StoreObject) -> None:
    address, to_self = found.fields["CA"], found.path in found.references
    method, promised = content_address(found.fields)
    if method == "nar" and to_self:
        content = _hash_modulo(_archive(found.node), found.path, promised.algorithm)
    elif method == "nar":
        content = nar_hash(found.node, promised.algorithm)
    elif method != "git" and isinstance(found.node, File):
        content = hash_chunks(promised.algorithm, found.node.chunks())
    else:
        raise EvalError(f"cannot verify the content address '{address}' of '{found.path}'")
    if content != promised:
        raise _mismatch("ca hash", found.path, promised, content)
    found.is_content_addressed = True


def fingerprint(path: str, nar: Hash, size: str, references: Iterable[str]) -> str:
    """What is signed."""
    return f"1;{path};{nar.algorithm}:{nar.nix32};{size};{','.join(sorted(set(references)))}"


def is_signed(text: str, signatures: Iterable[str], keys: Sequence[str]) -> bool:
    """Signatures and keys are `NAME:BASE64`, and go together by name."""
    pairs = [signature.partition(":") for signature in signatures]
    return any(
        _verifies(text, signature, key.partition(":")[2])
        for name, _, signature in pairs
        for key in keys
        if key.startswith(name + ":")
    )


def _verifies(text: str, signature: str, key: str) -> bool:
    from ecdsa import BadSignatureError, Ed25519, MalformedPointError, VerifyingKey

    try:
        checker = VerifyingKey.from_string(b64decode(key), curve=Ed25519)
        return bool(checker.verify(b64decode(signature), to_bytes(text)))
    except (BadSignatureError, MalformedPointError, ValueError):
        return False
