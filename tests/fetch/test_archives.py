"""Unusual archives give the trees that libarchive finds in them, and damaged ones an error."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zipfile
import zlib

import pytest
from sources import value, write
from support import cpython_package, failure


def tar(*members, style=tarfile.GNU_FORMAT, **options):
    """Members are a name, a content and any attributes."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=style, **options) as archive:
        for name, content, *more in members:
            member = tarfile.TarInfo(name)
            member.size = len(content)
            for attribute, setting in dict(*more).items():
                setattr(member, attribute, setting)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


def zipped(*members):
    """Members are a name, a content, the system, its attributes and any extra field."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content, system, attributes, *extra in members:
            member = zipfile.ZipInfo(name, (2020, 1, 1, 0, 0, 0))
            member.create_system, member.external_attr = system, attributes
            member.extra = b"".join(extra)
            archive.writestr(member, content)
    return buffer.getvalue()


def lzip(data):
    options = {"id": lzma.FILTER_LZMA1, "dict_size": 1 << 16}
    body = lzma.compress(data, lzma.FORMAT_ALONE, filters=[options])[13:]
    return b"LZIP\1\x10" + body + struct.pack("<IQQ", zlib.crc32(data), len(data), len(body) + 26)


def unicode_path(old, new):
    return b"up" + struct.pack("<HBI", 5 + len(new), 1, zlib.crc32(old)) + new


PLAIN = tar(("top/f", b"1"))
ONE = {"f": "1"}
SCRIPT = ("top/f", b"#!", 3, 0o100755 << 16)
CASES = {
    "twice.tar.gz": (lambda: gzip.compress(bz2.compress(PLAIN)), ONE),
    "members.tar.gz": (lambda: gzip.compress(PLAIN[:300]) + gzip.compress(PLAIN[300:]), ONE),
    "trailer.tar.gz": (lambda: gzip.compress(PLAIN) + b"trailer", ONE),
    "trailer.tar.bz2": (lambda: bz2.compress(PLAIN) + b"trailer", ONE),
    "padded.tar.xz": (lambda: lzma.compress(PLAIN[:9]) + bytes(8) + lzma.compress(PLAIN[9:]), ONE),
    "old.tar.lzma": (lambda: lzma.compress(PLAIN, lzma.FORMAT_ALONE), ONE),
    "a.tar.lz": (lambda: lzip(PLAIN[:600]) + lzip(PLAIN[600:]), ONE),
    "a.tar.lz4": (lambda: cpython_package("lz4.frame").compress(PLAIN), ONE),
    "empty.tar": (bytes, {}),
    "unended.tar": (lambda: PLAIN[:1024], ONE),
    "junk-after-the-end.tar": (lambda: PLAIN + b"junk", ONE),
    "named-like-bzip2.tar": (lambda: tar(("BZh9/f", b"1")), ONE),
    "label.tar": (lambda: tar(("volume", b"", {"type": b"V"}), ("top/f", b"1")), ONE),
    "listing.tar": (lambda: tar(("top", b"Yf\0\0", {"type": b"D"}), ("top/f", b"1")), ONE),
    "slash.tar": (lambda: tar(("top/", b""), ("top/f", b"1")), ONE),
    "unknown-type.tar": (lambda: tar(("top/f", b"1", {"type": b"Z"})), ONE),
    "repeated.tar": (lambda: tar(("top/f", b"0"), ("top/f", b"1")), ONE),
    "global.tar": (
        lambda: tar(("top/f", b"1"), style=tarfile.PAX_FORMAT, pax_headers={"path": "other"}),
        ONE,
    ),
    "backslashes.zip": (lambda: zipped(("top\\", b"", 0, 32), ("top\\f", b"1", 0, 32)), ONE),
    "dos-folder.zip": (lambda: zipped(("top", b"", 0, 16), ("top/f", b"1", 0, 0o755 << 16)), ONE),
    "unix-backslash.zip": (lambda: zipped(("top\\f", b"1", 3, 0)), ONE),
    "both-slashes.zip": (lambda: zipped(("top/a\\b", b"1", 0, 0)), {"a\\b": "1"}),
    "renamed.zip": (lambda: zipped(("top/x", b"1", 0, 32, unicode_path(b"top/x", b"top/f"))), ONE),
    "stale-name.zip": (lambda: zipped(("top/f", b"1", 0, 32, unicode_path(b"old", b"x"))), ONE),
    "prefixed.zip": (lambda: b"#!/bin/sh\n" + zipped(SCRIPT), {"f": "#!"}),
    "modes.zip": (
        lambda: zipped(SCRIPT, ("top/l", b"f", 3, 0o120777 << 16)),
        {"f": "#!", "l": "-> f"},
    ),
    "zip-by-another-name": (lambda: zipped(("top/f", b"1", *SCRIPT[2:])), ONE),
    "a.zip.gz": (lambda: gzip.compress(zipped(("top/f", b"1", 3, 0))), ONE),
}


def fetch(folder, name, data):
    (folder / name).write_bytes(data)
    return f'fetchTarball "file://{folder}/{name}"'


def stored(folder, files):
    folder.mkdir()
    return value(f'builtins.path {{ name = "source"; path = {write(folder, files)}; }}')


@pytest.mark.parametrize("name", CASES)
def test_the_tree(tmp_path, name):
    make, files = CASES[name]
    assert value(fetch(tmp_path, name, make())) == stored(tmp_path / "expected", files)


@pytest.mark.parametrize("name", CASES)
def test_nix_agrees(tmp_path, nix, name):
    nix.agrees(fetch(tmp_path, name, CASES[name][0]()))


def test_hard_links_come_last_and_an_empty_folder_gives_way(tmp_path):
    link = ("top/l", b"", {"type": tarfile.LNKTYPE, "linkname": "top/f"})
    archive = tar(link, ("top/f", b"", {"type": tarfile.DIRTYPE}), ("top/f", b"1"))
    assert value(fetch(tmp_path, "a", archive)) == stored(tmp_path / "tree", {"f": "1", "l": "1"})


@pytest.mark.parametrize("names", ["abcd", "dcba", "bdac"])
def test_a_chain_of_hard_links_in_any_order(tmp_path, names):
    links = [
        (f"top/{name}", b"", {"type": tarfile.LNKTYPE, "linkname": f"top/{target}"})
        for name, target in zip(names, f"f{names}", strict=False)
    ]
    expected = stored(tmp_path / "tree", dict.fromkeys(f"f{names}", "1"))
    assert value(fetch(tmp_path, "a", tar(("top/f", b"1"), *links))) == expected


def flipped(data, index):
    return data[:index] + bytes([data[index] ^ 1]) + data[index + 1 :]


TWO = tar(("top/f", b"1"), ("top/" + "g" * 200, b"2"))
DAMAGED = {
    "first header": flipped(TWO, 150),
    "later header": flipped(TWO, 1024 + 150),
    "header after a long name": flipped(TWO, 2048 + 150),
    "cut in a header": TWO[:1100],
    "cut after a long name": TWO[:2048],
    "cut in a file": tar(("f", b"1" * 2000))[:1024],
    "cut in padding": TWO[:600],
    "huge header": tar(("x", b"\0" * (5 << 20), {"type": b"L"}), ("f", b"")),
    "cut xz": lzma.compress(TWO)[:-4],
    "cut bzip2": bz2.compress(TWO)[:-4],
    "lzip checksum": flipped(lzip(TWO), -20),
    "outer checksum": flipped(gzip.compress(gzip.compress(TWO)), -6),
    "zip checksum": zipped(("f", b"content", 3, 0)).replace(b"content", b"Content"),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_damage_is_an_error(tmp_path, name):
    message = failure(fetch(tmp_path, "a", DAMAGED[name])).message
    assert "failed to read archive" in message or "cannot decompress" in message
