"""Fixed outputs are found by their hash, or fetched from a server on loopback."""

import gzip
import hashlib
import lzma
import os

import pytest
from command import nixpoly, printed, refused
from sources import QUIET, tarball, value, write
from support import failure

from nixpoly.files.trees import Link, TextFile
from nixpoly.store.hashes import Hash, hash_text
from nixpoly.store.nar import nar_hash, write_nar

ARCHIVE = tarball({"top/default.nix": "42"})
TREE = {"default.nix": TextFile("42")}
ZEROS = Hash("sha256", bytes(32))
UNZIP = "postFetch = ''\n  mv \"$unpackDir/$fn\" \"$out\"\n  MORE\n'';"


def fixed(content, more, mode="recursive"):
    base = f'name = "source"; system = "s"; builder = "b"; outputHashMode = "{mode}";'
    return f'(derivation {{ {base} outputHash = "{content.sri}"; {more} }})'


def zipped(url, tree=TREE):
    return fixed(nar_hash(tree), f'urls = [ "{url}" ]; {UNZIP}'.replace("MORE", ""))


@pytest.mark.parametrize("algorithm", ["sha256", "sha512"])
def test_the_builtin_fetcher_downloads_once(server, algorithm):
    url, content = server.serve("/f", b"text"), hash_text(algorithm, "text")
    file = f'import <nix/fetchurl.nix> {{ url = "{url}"; hash = "{content.sri}"; }}'
    assert value(f"builtins.readFile ({file})") == "text"
    assert value(f"builtins.readFile ({file})", offline=True) == "text"
    assert server.requests == ["/f"]


def test_the_builtin_fetcher_unpacks_an_archive(server):
    chunks = []
    write_nar(TREE, chunks.append)
    url = server.serve("/t.nar.xz", lzma.compress(b"".join(chunks)))
    arguments = f'url = "{url}"; hash = "{nar_hash(TREE).sri}"; unpack = true;'
    assert value(f"import (import <nix/fetchurl.nix> {{ {arguments} }})") == 42


def test_what_another_process_has_fetched_is_found_by_its_hash(server):
    value(f'fetchTarball "{server.serve("/a", ARCHIVE)}"')
    assert value(f"import {fixed(nar_hash(TREE), '')}", offline=True) == 42


def test_the_next_url_or_mirror_is_tried(server):
    server.serve("/second/a", ARCHIVE)
    mirrors = (
        f'name = "m"; system = "s"; builder = "b"; site = "{server.url}/1/ {server.url}/second/";'
    )
    more = (
        f'urls = [ "{server.url}/0" "mirror://site/a" ]; mirrorsFile = derivation {{ {mirrors} }};'
    )
    assert value(f"import {fixed(nar_hash(TREE), more)}") == 42
    assert server.requests == ["/0", "/1/a", "/second/a"]


def test_a_mismatch_shows_both_hashes(server):
    file = (
        f'import <nix/fetchurl.nix> {{ url = "{server.serve("/a", b"1")}"; hash = "{ZEROS.sri}"; }}'
    )
    message = failure(f"import ({file})").message
    assert message.startswith("hash mismatch in fixed-output derivation '/nix/store/")
    assert message.endswith(f"specified: {ZEROS.sri}\n     got:    {hash_text('sha256', '1').sri}")


def test_no_hash_is_offered_for_an_unknown_script(server):
    more = f'urls = [ "{server.serve("/a", ARCHIVE)}" ]; {UNZIP}'
    message = failure(f"import {fixed(ZEROS, more)}").message
    assert "'postFetch'" in message and nar_hash(TREE).sri not in message


def by_curl(content, *urls):
    listed = " ".join(f'"{url}"' for url in urls)
    return fixed(Hash("sha256", hashlib.sha256(content).digest()), f"urls = [ {listed} ];", "flat")


def test_the_bytes_of_an_encoded_reply_are_kept(server):
    packed = gzip.compress(b"1")
    url = server.serve("/a", lambda it: it.reply(200, packed, {"Content-Encoding": "gzip"}))
    digest = value(f'builtins.hashFile "md5" {by_curl(packed, url)}')
    assert digest == hashlib.md5(packed).hexdigest()


def test_a_cookie_follows_a_redirect(server):
    server.serve("/b", lambda it: it.reply(200 if it.headers["Cookie"] == "k=v" else 403, b"1"))
    url = server.serve("/a", lambda it: it.reply(302, b"", {"Location": "/b", "Set-Cookie": "k=v"}))
    assert value(f"import {by_curl(b'1', url)}") == 1


def test_each_of_several_urls_is_tried_again(server):
    statuses = [503, 200]
    url = server.serve("/a", lambda it: it.reply(statuses.pop(0), b"1"))
    assert value(f"import {by_curl(b'1', url, server.url + '/gone')}", **QUIET) == 1


def test_a_tag_is_looked_up_afresh(server, repository):
    repo = repository("r", {"default.nix": "0"})
    for number in (1, 2):
        repo.commit({"default.nix": str(number)})
        repo.git("tag", "--force", "v")
        content = nar_hash({"default.nix": TextFile(str(number))})
        source = fixed(content, f'url = "{server.url}/git/r"; rev = "v";')
        assert value(f"import {source}", **QUIET) == number


def test_the_error_says_what_was_tried(server):
    message = failure(f"import {zipped(server.url + '/gone')}").message
    for part in ("-source.drv^out", "HTTP error 404", "No binary cache", "builtins.fetchTarball"):
        assert part in message


def test_the_sandbox_and_the_settings_hold(server):
    expression = f"import {zipped(server.serve('/a', ARCHIVE))}"
    assert "--offline" in failure(expression, offline=True).message
    assert value(expression, trusted=False, allowed_uris=[server.url]) == 42
    assert failure(expression, trusted=False).kind == "access"
    assert failure(expression, restrict_eval=True).kind == "access"
    assert "is disabled" in refused("--no-allow-import-from-derivation", "-E", expression)
    assert server.requests == ["/a"]


def test_the_order_of_reads_does_not_matter(server):
    exists = 'builtins.pathExists (builtins.unsafeDiscardStringContext "${it}")'
    source = zipped(server.serve("/a", ARCHIVE))
    assert value(f"let it = {source}; in [ ({exists}) (import it) ]") == [True, 42]
    assert not value(f"let it = {fixed(hash_text('sha256', ''), '')}; in {exists}")


def test_the_evaluation_cache_keeps_no_failure(server):
    ask = ("--eval-cache", "-E", f"import {zipped(server.url + '/a')}")
    assert nixpoly(*ask).status == 1
    server.serve("/a", ARCHIVE)
    assert printed(*ask) == printed(*ask) == "42\n"


@pytest.mark.parametrize("how", ["commit", "short", "tag", "HEAD"])
def test_a_repository(how, server, repository):
    repo = repository("r", {"default.nix": "42", ".gitattributes": "* export-ignore"})
    repo.git("tag", "v1")
    rev = {"commit": repo.first, "short": repo.first[:8], "tag": "v1"}.get(how, how)
    content = nar_hash({**TREE, ".gitattributes": TextFile("* export-ignore")})
    source = fixed(content, f'url = "{server.url}/git/r"; rev = "{rev}";')
    assert value(f"import {source}", **QUIET) == 42


def program():
    file = TextFile("#!/bin/sh")
    file.executable = True
    return file


def test_an_output_is_written_with_its_modes_and_links(server, tmp_path):
    url = server.serve("/a", tarball({"t/bin/p": "#!/bin/sh", "t/l": "-> ../out", "t/f": "f"}))
    source = zipped(url, {"bin": {"p": program()}, "l": Link("../out"), "f": TextFile("f")})
    (folder := tmp_path / "w").mkdir()
    assert printed("--write-output", folder / "o", "-E", source) == ""
    assert [os.access(folder / "o" / name, os.X_OK) for name in ("bin/p", "f")] == [True, False]
    assert os.readlink(folder / "o/l") == "../out"
    assert "already exists" in refused("--write-output", folder / "o", "-E", source)
    write(folder, {"kept": "kept", "link": "-> kept"})
    printed("--write-output", folder / "link", "-E", f'"${{{source}}}/f"')
    assert [(folder / name).read_text() for name in ("link", "kept")] == ["f", "kept"]
    assert "cannot build" in refused("--write-output", folder / "kept", "-E", fixed(ZEROS, ""))
    assert "expected a derivation" in refused("--write-output", folder / "n", "-E", '"/etc"')
    assert sorted(os.listdir(folder)) == ["kept", "link", "o"]


def test_a_failed_write_leaves_nothing(server, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    url = server.serve("/a", tarball({"t/f": "f", "t/l": "-> f"}))
    source = zipped(url, {"f": TextFile("f"), "l": Link("f")})
    monkeypatch.setattr(os, "symlink", refuse)
    (folder := tmp_path / "w").mkdir()
    assert "No space left" in refused("--write-output", folder / "o", "-E", source)
    assert os.listdir(folder) == []


def test_a_private_file_stays_private_when_it_is_replaced(server, tmp_path):
    (file := tmp_path / "out").touch(0o600)
    printed("--write-output", file, "-E", by_curl(b"1", server.serve("/a", b"1")))
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("1", 0o600)
