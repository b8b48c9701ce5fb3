"""Downloads, archives, the cache and binary caches, against a server on loopback."""

import gzip
import hashlib
import json
import os
import sys
import time
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor

import pytest
from command import COMMAND, child_environment, nixpoly_process, printed, refused
from fuzz import fuzz_nar
from sources import MOMENT, QUIET, read, tarball, value
from support import cpython_package, failure

from nixpoly.fetch import sizes
from nixpoly.files.trees import TextFile
from nixpoly.store.hashes import Hash
from nixpoly.store.paths import fixed_path, hash_part

ARCHIVE = tarball({"top/default.nix": "6 * 7"})
REV = "c" * 40


def pin(data):
    return f'sha256 = "{hashlib.sha256(data).hexdigest()}";'


def test_what_is_pinned_needs_no_network_once_cached(server):
    file, archive = server.serve("/f", b"text"), server.serve("/a.tgz", ARCHIVE)
    tree = value(f'fetchTree "{archive}"')
    assert tree["lastModified"] == MOMENT
    assert value(read(file)) == "text"
    server.requests.clear()
    elsewhere = f'url = "{server.url}/gone"; sha256 = "{tree["narHash"]}";'
    assert value(read(file + "?moved", pin(b"text")), tarball_ttl=0) == "text"
    assert value(f"import (fetchTarball {{ {elsewhere} }})", tarball_ttl=0, pure_eval=True) == 42
    pinned = f'type = "tarball"; url = "{archive}"; narHash = "{tree["narHash"]}";'
    assert value(f"fetchTree {{ {pinned} }}", tarball_ttl=0) == tree
    assert server.requests == []


def test_hashes_are_checked(server):
    message = failure(read(server.serve("/f", b"text"), pin(b"other"))).message
    assert "hash mismatch in file downloaded from" in message
    assert Hash("sha256", hashlib.sha256(b"text").digest()).nix32 in message
    archive = f'fetchTarball {{ url = "{server.serve("/a", ARCHIVE)}"; {pin(b"")} }}'
    assert "NAR hash mismatch" in failure(archive).message


def test_a_new_pin_gets_past_a_current_record(server):
    assert value(read(server.serve("/f", b"old"))) == "old"
    url = server.serve("/f", b"new")
    assert value(read(url)) == "old"
    assert value(read(url, pin(b"new"))) == "new"


def test_an_expired_download_is_revalidated_and_outlives_its_server(server):
    def tagged(request):
        known = request.headers.get("If-None-Match") == '"1"'
        request.reply(304 if known else 200, b"" if known else b"text", {"ETag": '"1"'})

    expr = read(server.serve("/f", tagged))
    assert [value(expr, tarball_ttl=0) for _ in range(2)] == ["text", "text"]
    assert server.headers[1]["If-None-Match"] == '"1"'
    server.routes.clear()
    said = []
    assert value(expr, tarball_ttl=0, log=said.append) == "text"
    assert "using cached version" in said[0]


def test_offline(server):
    expr = read(server.serve("/f", b"text"))
    assert "--offline" in refused("--offline", "-E", expr)
    assert server.requests == []
    assert printed("-E", expr) == printed("--offline", "--option", "tarball-ttl", "0", "-E", expr)
    assert server.requests == ["/f"]


def test_only_passing_failures_are_retried(server):
    replies = [(503, b"", {}), (200, b"cut", {"Content-Length": 9}), (200, b"whole", {})]
    url = server.serve("/f", lambda request: request.reply(*replies.pop(0)))
    assert value(read(url), **QUIET) == "whole"
    server.requests.clear()
    assert "HTTP error 404" in failure(read(server.url + "/none")).message
    busy = server.serve("/busy", lambda request: request.reply(500))
    assert "HTTP error 500" in failure(read(busy), download_attempts=2, **QUIET).message
    assert server.requests == ["/none", "/busy", "/busy"]


def test_a_stalled_download_ends(server, cache):
    expr = read(server.stall("/f"))
    assert "timed out" in failure(expr, stalled_download_timeout=0.2, download_attempts=1).message
    start = time.monotonic()
    assert failure(expr, time_limit=0.2).kind == "time-limit"
    assert time.monotonic() - start < 20  # The server would give up after 30 s.
    assert os.listdir(cache / "partial") == []


@pytest.mark.parametrize("length", [2000, None])
def test_the_size_of_a_download_is_limited(server, monkeypatch, length):
    monkeypatch.setattr(sizes, "MAX_DOWNLOAD_BYTES", 1000)
    url = server.serve("/f", lambda r: r.reply(200, b"x" * 2000, {"Content-Length": length}))
    assert failure(read(url)).kind == "limit"


@pytest.mark.parametrize(("limit", "amount"), [("MAX_DOWNLOAD_BYTES", 50_000), ("MAX_ENTRIES", 3)])
def test_what_an_archive_unpacks_to_is_limited(server, monkeypatch, limit, amount):
    monkeypatch.setattr(sizes, limit, amount)
    url = server.serve("/a", tarball({"big": "x" * 60_000, "a/b/c/d/": ""}))
    assert failure(f'fetchTarball "{url}"').kind == "limit"


def test_redirects(server, tmp_path):
    server.serve("/b", b"b")
    assert value(read(server.redirect("/a", "b"))) == "b"
    assert "too many redirects" in failure(read(server.redirect("/loop", "/loop"))).message
    (tmp_path / "secret").write_text("secret")
    local = server.redirect("/local", f"file://{tmp_path}/secret")
    assert "scheme 'file' is not supported" in failure(read(local)).message


def test_proxies_passwords_and_encodings(server, monkeypatch):
    zipped = gzip.compress(b"text")
    server.serve("http://far.test/f", lambda r: r.reply(200, zipped, {"Content-Encoding": "gzip"}))
    monkeypatch.setenv("http_proxy", server.url)
    assert value(read("http://me:p%40ss@far.test/f")) == "text"
    assert server.headers[0]["Authorization"] == "Basic bWU6cEBzcw=="
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    assert value(read(server.serve("/direct", b"direct"))) == "direct"


def test_certificates_are_verified(forge, monkeypatch):
    forge.serve("/f", b"text")
    assert value(read("https://forge.test/f")) == "text"
    monkeypatch.delenv("NIX_SSL_CERT_FILE")
    assert "certificate" in failure(read("https://forge.test/other")).message


def test_a_token_goes_to_its_own_host_only(forge):
    forge.redirect(f"/repos/o/r/tarball/{REV}", "https://codeload.github.com/code")
    forge.serve("/code", ARCHIVE)
    settings = {"access_tokens": ["github.com=general", "github.com/o=own"]}
    closed = {"trusted": False, "allowed_uris": ["github:o"]}
    assert value(f'import (fetchTree "github:o/r/{REV}")', **settings, **closed) == 42
    assert [headers["Authorization"] for headers in forge.headers] == ["token own", None]
    assert failure(f'fetchTree "github:o/r/{REV}?host=forge.test"', **closed).kind == "access"
    assert failure(f'fetchTree "github:other/r/{REV}"', **closed).kind == "access"


@pytest.mark.parametrize("answer", [b"[]", b"{", b'{"sha": "../x"}', b'{"sha": 1}'])
def test_a_forge_that_answers_nonsense(forge, answer):
    forge.serve("/api/v3/repos/o/r/commits/HEAD", answer)
    assert failure('fetchTree "github:o/r?host=forge.test"').kind == "evaluation"
    assert len(forge.requests) == 1


def test_an_archive_stays_in_its_folder(server, tmp_path):
    outside = tmp_path / "outside"
    outside.mkdir()
    climbing = {"../" * 12 + f"{outside}/a": "1", f"{outside}/b": "2", "c": "3"}
    tree = f'(fetchTarball "{server.serve("/climb", tarball(climbing))}")'
    assert value(f'builtins.readDir "${{{tree}}}{outside}"') == {"a": "regular", "b": "regular"}
    through = server.serve("/through", tarball({"l": f"-> {outside}", "l/x": "1"}))
    assert "is not a directory" in failure(f'fetchTarball "{through}"').message
    (tmp_path / "secret").write_text("secret")
    hard = server.serve("/hard", tarball({"h": f"=> {tmp_path}/secret"}))
    assert "cannot find hard link target" in failure(f'fetchTarball "{hard}"').message
    assert os.listdir(outside) == []


def test_damaged_archives_are_errors(server):
    plain = tarball({"a": "1", "b": "2" * 2000}, "")
    damaged = [b"<html>", ARCHIVE[:-9], ARCHIVE[:-6] + b"xxxxxx", b"PK\3\4xx", b"BZh9xx"]
    damaged += [plain[:2000], plain[:1030] + b"?" + plain[1031:]]
    for index, data in enumerate(damaged):
        message = failure(f'fetchTarball "{server.serve(f"/{index}", data)}"').message
        assert "failed to read archive" in message or "cannot decompress" in message


def test_zstd(server):
    zstd = cpython_package("backports.zstd" if sys.version_info < (3, 14) else "compression.zstd")
    url = server.serve("/a", zstd.compress(gzip.decompress(ARCHIVE)))
    assert value(f'import (fetchTarball "{url}")') == 42


@pytest.mark.parametrize("section", ["trees", "files", "records"])
def test_a_damaged_cache_only_costs_a_download(server, cache, section):
    archive, file = server.serve("/a", ARCHIVE), server.serve("/f", b"6 * 7")
    expr = f'[ (import (fetchTarball "{archive}")) (import (builtins.fetchurl "{file}")) ]'
    assert value(expr) == [42, 42]
    for path in (cache / section).iterdir():
        path.write_bytes(path.read_bytes().replace(b"6 * 7", b"6 * 8").replace(b"hash", b"hush"))
    assert value(expr) == [42, 42]
    assert len(server.requests) > 2


def test_a_cache_that_cannot_be_made_only_costs_a_download(server, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NIXPOLY_CACHE_DIR", os.fspath(tmp_path / "file"))
    assert value(f'import (fetchTarball "{server.serve("/a", ARCHIVE)}")') == 42


def test_concurrent_runs_share_the_cache(server):
    expr = f'import (fetchTarball "{server.serve("/a", ARCHIVE)}")'
    with ThreadPoolExecutor() as pool:
        outcomes = list(pool.map(lambda _: nixpoly_process("-E", expr), range(3)))
    assert [outcome.out for outcome in outcomes] == ["42\n"] * 3


def test_progress_shows_on_a_terminal_only(server):
    pexpect = cpython_package("pexpect")
    slow = server.serve("/f", lambda request: (time.sleep(0.6), request.reply(200, b"text")))
    environment = child_environment(TERM="xterm")
    shown = pexpect.run(" ".join([*COMMAND, "-E", f"'{read(slow)}'"]), env=environment).decode()
    assert f"downloading {slow}" in shown
    assert shown.rpartition("\x1b[K")[2].strip() == '"text"'
    assert nixpoly_process("--option", "tarball-ttl", "0", "-E", read(slow)).err == ""


def test_files_of_the_virtual_store_can_be_fetched(tmp_path):
    (tmp_path / "a.tgz").write_bytes(ARCHIVE)
    expr = f'import (fetchTree {{ type = "tarball"; url = "file://${{{tmp_path}/a.tgz}}"; }})'
    assert value(expr, trusted=False, allow_paths=[os.fspath(tmp_path)]) == 42


def test_the_search_path_takes_urls_and_flakes(server, tmp_path):
    url = server.serve("/a.tgz", ARCHIVE)
    entry = {"from": {"type": "indirect", "id": "x"}, "to": {"type": "tarball", "url": url}}
    registry = os.path.join(os.environ["NIX_CONF_DIR"], "registry.json")
    with open(registry, "w") as file:
        json.dump({"version": 2, "flakes": [entry]}, file)
    said = []
    entries = [f"a={server.url}/none", f"a={url}", f"b=flake:{url}", "c=flake:x"]
    expr = "map import [ <a> <b> <c> ]"
    assert value(expr, trusted=False, search_path=entries, log=said.append) == [42] * 3
    assert len(said) == 1 and "cannot be downloaded, ignoring" in said[0]
    assert "cannot find flake 'flake:y'" in failure("<d>", search_path=["d=flake:y"]).message


@pytest.fixture
def publish(server):
    """Puts a tree into a binary cache on the server."""

    def add(path, tree, **fields):
        archive = fuzz_nar.archive(tree)
        digest = Hash("sha256", hashlib.sha256(archive).digest())
        path = path or fixed_path("ca", "nar", digest)
        url = f"nar/{digest.nix32}"
        info = {"StorePath": path, "URL": url, "Compression": "gzip"}
        info |= {"NarHash": f"sha256:{digest.nix32}", **fields}
        if path.endswith("-ca"):
            info.setdefault("CA", f"fixed:r:sha256:{digest.nix32}")
        text = "".join(f"{name}: {text}\n" for name, text in info.items())
        server.serve(f"/{hash_part(path)}.narinfo", text.encode())
        server.serve(f"/{url}", gzip.compress(archive))
        return path

    return add


def closure(server, path, more=""):
    return f'builtins.fetchClosure {{ fromStore = "{server.url}"; fromPath = {path}; {more} }}'


def test_fetch_closure(server, publish):
    library = publish(None, TextFile("42"))
    program = f"/nix/store/{'1' * 32}-program"
    publish(program, TextFile(f"import {library}"), References=library[11:])
    assert value(f"import ({closure(server, library)})", pure_eval=True) == 42
    assert "is input-addressed" in failure(closure(server, program)).message
    addressed = "inputAddressed = true;"
    assert "is not input-addressed" in failure(closure(server, library, addressed)).message
    assert "lacks a signature" in failure(closure(server, program, addressed)).message
    assert value(f"import ({closure(server, program, addressed)})", require_sigs=False) == 42
    target = failure(closure(server, program, 'toPath = "";')).message.split("'")[3]
    server.routes.clear()
    assert value(f"import ({closure(server, program, f'toPath = {target};')})", offline=True) == 42
    assert "was expected" in failure(closure(server, program, f"toPath = {library};")).message
    assert failure(closure(server, library), trusted=False).kind == "access"


def test_a_binary_cache_cannot_lie(server, publish):
    honest = publish(None, TextFile("honest"))
    address = server.routes[f"/{hash_part(honest)}.narinfo"].decode().split("CA: ")[1].strip()
    publish(honest, TextFile("forged"), CA=address)
    assert "ca hash mismatch" in failure(closure(server, honest)).message
    claimed = publish(f"/nix/store/{'2' * 32}-ca", TextFile("claimed"))
    assert "claims to be content-addressed" in failure(closure(server, claimed)).message
    wrong = publish(None, TextFile("wrong"), NarHash="sha256:" + "0" * 52)
    assert "hash mismatch importing" in failure(closure(server, wrong)).message
    assert "is not valid" in failure(closure(server, f"/nix/store/{'3' * 32}-none")).message


def test_an_input_addressed_path_needs_a_trusted_signature(server, publish):
    from ecdsa import Ed25519, SigningKey

    signer = SigningKey.from_string(bytes(range(32)), curve=Ed25519)
    keys = [f"own:{b64encode(signer.verifying_key.to_string()).decode()}"]
    nar = Hash("sha256", hashlib.sha256(fuzz_nar.archive(TextFile("1"))).digest())

    def fetch(digit, name="own", text="1", references=""):
        path = f"/nix/store/{digit * 32}-signed"
        signed = signer.sign(f"1;{path};sha256:{nar.nix32};120;".encode())
        signatures = f"{name}:{b64encode(signed).decode()}\nSig: other:AAAA"
        publish(path, TextFile(text), NarSize=120, Sig=signatures, References=references)
        return f"import ({closure(server, path, 'inputAddressed = true;')})"

    assert value(fetch("1"), trusted_public_keys=keys) == 1
    assert printed("--extra-trusted-public-keys", keys[0], "-E", fetch("1")) == "1\n"
    forged = [
        fetch("2", name="other"),
        fetch("3", text="2"),
        fetch("4", references="4" * 32 + "-signed"),
    ]
    for expr, trusted in [(fetch("1"), ["own:junk"]), *[(each, keys) for each in forged]]:
        assert "lacks a signature" in failure(expr, trusted_public_keys=trusted).message
