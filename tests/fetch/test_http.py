"""Encodings, statuses, retries, proxies, credentials and TLS, as curl has them."""

import gzip
import os
import socket
import ssl
import subprocess
import zlib
from base64 import b64encode
from email.utils import formatdate

import pytest
from sources import QUIET, Handler, read, tarball, value
from support import cpython_package, failure, on_cpython
from urllib3.util import parse_url

from nixpoly.fetch.http import download
from nixpoly.fetch.http.transport import proxy_for

TEXT = b"text" * 1000


def answering(server, *reply):
    return read(server.serve("/f", lambda request: request.reply(*reply)))


@pytest.mark.parametrize(
    ("name", "encode"),
    [
        ("GZIP", gzip.compress),
        ("x-gzip", lambda data: gzip.compress(data[:9]) + gzip.compress(data[9:])),
        ("deflate", zlib.compress),
        ("deflate", lambda data: zlib.compress(data)[2:-4]),
        ("identity", bytes),
        ("deflate, gzip", lambda data: gzip.compress(zlib.compress(data))),
        ("br", lambda data: cpython_package("brotli").compress(data)),
    ],
)
def test_an_encoding_is_undone(server, name, encode):
    assert value(answering(server, 200, encode(TEXT), {"Content-Encoding": name})) == TEXT.decode()


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((200, TEXT, {"Content-Encoding": "rot13"}), "rot13"),
        ((200, TEXT, {"Content-Encoding": "gzip"}), "cannot decompress"),
        ((200, gzip.compress(TEXT)[:-4], {"Content-Encoding": "gzip"}), "ends too early"),
        ((200, b"1\r\nx\r\n0\r\n\r\n", {"Transfer-Encoding": "gzip, chunked"}), "transfer enc"),
        ((200, b"1\r\nx\r\n", {"Transfer-Encoding": "chunked"}), "unable to download"),
        ((206, b"te", {"Content-Range": "bytes 0-1/4"}), "HTTP error 206"),
        ((202, b"soon"), "HTTP error 202"),
        ((304,), "HTTP error 304"),
        ((403, b"rate limit\n"), "HTTP error 403\n\nresponse body:\n\nrate limit"),
        ((404, gzip.compress(b"moved"), {"Content-Encoding": "gzip"}), "body:\n\nmoved"),
    ],
)
def test_wrong_bytes_are_never_kept(server, cache, reply, message):
    assert message in failure(answering(server, *reply), download_attempts=1).message
    assert not list(cache.glob("files/*"))


def raw(server, rest):
    return read(server.serve("/f", lambda request: request.wfile.write(b"HTTP/1.1 200 OK" + rest)))


CHUNKS = b"\r\n\r\n4\r\ntext\r\n0\r\n\r\n"


@pytest.mark.parametrize(
    "rest",
    [
        b"\r\nTransfer-Encoding: Chunked \t" + CHUNKS,
        b"\r\nTransfer-Encoding: chunked" * 2 + CHUNKS,
        b"\r\nContent-Length: 2\r\nTransfer-Encoding: chunked" + CHUNKS,
        b"\r\nX-\xc3\xa9: a\r\nTransfer-Encoding: chunked" + CHUNKS,
        b"\r\nX: a\rb\r\nTransfer-Encoding:\r\n chunked" + CHUNKS,
        b"\r\nX Y: a\r\nContent-Encoding: gzip\r\n\r\n" + gzip.compress(b"text", mtime=0),
        b"\r\nContent-Length: 4, 4\r\n\r\ntext and more",
        b"\r\nSet-Cookie: a=b" * 150 + b"\r\n\r\ntext",
        b"\nContent-Length: 4\n\ntext",
    ],
    ids=lambda rest: repr(rest[:40]),
)
def test_an_odd_head_does_not_change_the_body(server, rest):
    assert value(raw(server, rest)) == "text"


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        (b"\r\nServer: a\r\n", "ended before"),
        (b"\r\nX : a\r\nContent-Length: 9\r\n\r\ntext", "ended before"),
        (b"\r\nContent-Length: -1\r\n\r\ntext", "Content-Length is invalid"),
        (b"\r\nContent-Length: 4\r\nContent-Length: 3\r\n\r\ntext", "Content-Length is invalid"),
        (b"\r\njunk\r\n\r\ntext", "without a colon"),
        pytest.param(b"\r\nX: a" * 51200, "too long", id="endless"),
    ],
)
def test_a_broken_head_is_an_error(server, cache, rest, message):
    assert message in failure(raw(server, rest), download_attempts=1).message
    assert not list(cache.glob("files/*"))


def test_interim_replies_are_passed_over(server):
    def hints(request):
        request.wfile.write(b"HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n")
        request.reply(200, b"text")

    assert value(read(server.serve("/f", hints))) == "text"


def test_the_server_may_say_when_to_come_back(server, monkeypatch):
    waits = []
    monkeypatch.setattr(download, "wait", waits.append)
    monkeypatch.setattr(download.time, "time", lambda: 1000)
    replies = [(429, b"", {"Retry-After": "90"}), (503, b"", {"Retry-After": formatdate(1030)})]
    replies += [(400, b"<Error><Code>RequestTimeout</Code>", {"Retry-After": "?"}), (200, b"text")]
    url = server.serve("/f", lambda request: request.reply(*replies.pop(0)))
    assert value(read(url), **QUIET) == "text"
    assert waits == [90, 30, 4 * download.FIRST_SECONDS]


def test_the_immutable_link_as_s3_serves_it(server):
    link = {"x-amz-meta-link": f'<{server.url}/a.tar?rev={"a" * 40}>; REL="immutable"'}
    url = server.serve("/latest", lambda request: request.reply(200, tarball({"a": ""}), link))
    assert value(f'fetchTree "{url}"')["shortRev"] == "aaaaaaa"


@pytest.mark.parametrize(
    ("variables", "url", "proxy"),
    [
        ({"HTTP_PROXY": "p"}, "http://a.test", None),
        ({"HTTPS_PROXY": "p"}, "https://a.test", "http://p:1080"),
        ({"http_proxy": "", "ALL_PROXY": "socks://p:9"}, "http://a.test", "socks4://p:9"),
        ({"https_proxy": "https://p", "all_proxy": "q"}, "https://a.test", "https://p:443"),
        ({"all_proxy": "p:1", "NO_PROXY": "b.test .A.test"}, "http://x.a.test.", None),
        ({"all_proxy": "p:1", "no_proxy": "a.test"}, "http://xa.test", "http://p:1"),
        ({"all_proxy": "p:1", "no_proxy": "*"}, "http://a.test", None),
        ({"all_proxy": "p:1", "no_proxy": "x,127.0.0.0/8"}, "http://127.0.0.1:80", None),
        ({"all_proxy": "p:1", "no_proxy": "::1"}, "http://[::1]", None),
        ({"all_proxy": "p:1", "no_proxy": "0.1"}, "http://127.0.0.1", "http://p:1"),
    ],
)
def test_which_proxy_is_chosen(monkeypatch, variables, url, proxy):
    for name, text in variables.items():
        monkeypatch.setenv(name, text)
    chosen = proxy_for(parse_url(url))
    assert (chosen and chosen.url) == proxy


def test_a_proxy_gets_its_password(server, monkeypatch):
    server.serve("http://far.test/f", b"text")
    monkeypatch.setenv("http_proxy", server.url.replace("//", "//me:p%40ss@"))
    assert value(read("http://far.test/f")) == "text"
    assert server.headers[0]["Proxy-Authorization"] == "Basic bWU6cEBzcw=="


def test_a_socks_proxy(server, monkeypatch):
    asked = []

    class Socks(Handler):
        def handle(self):
            self.rfile.read(self.rfile.read(2)[1])
            self.wfile.write(b"\5\0")
            asked.append(self.rfile.read(self.rfile.read(5)[4] + 2)[:-2])
            self.wfile.write(b"\5\0\0\1" + bytes(6))
            super().handle()

    server.RequestHandlerClass = Socks
    server.serve("/f", b"text")
    monkeypatch.setenv("all_proxy", server.url.replace("http", "socks5h"))
    assert (value(read("http://far.test/f")), asked) == ("text", [b"far.test"])


def test_a_password_stays_with_its_host(server, monkeypatch, tmp_path):
    monkeypatch.setenv("http_proxy", server.url)
    server.redirect("http://a.test/1", "http://a.test:80/2")
    for place in ("http://a.test/2", "http://a.test:80/2"):
        server.redirect(place, "http://b.test/3")
    server.redirect("http://b.test/3", "http://c.test/4")
    server.serve("http://c.test/4", b"text")
    (tmp_path / "netrc").write_text("machine c.test login c password d\n")
    assert value(read("http://a:b@a.test/1"), netrc_file=f"{tmp_path}/netrc") == "text"
    sent = [headers["Authorization"] for headers in server.headers]
    assert sent == ["Basic YTpi", "Basic YTpi", None, "Basic Yzpk"]


TWO = "machine h login a password 1\nmachine h login b password 2"


@pytest.mark.parametrize(
    ("user", "netrc", "login"),
    [
        ("", TWO, "a:1"),
        ("b@", TWO, "b:2"),
        ("c@", TWO, "c:"),
        ("b:9@", TWO, "b:9"),
        ("b@", "machine h login a password 1 login b password 2", "b:2"),
        ("c@", "machine h password 1", "c:1"),
        ("", "machine H\r\nport 3 password 1 login a # login b\r\n", "a:1"),
        ("", r'machine h login a password "x y\t\""', 'a:x y\t"'),
        ("", r"machine h login a password #x\y", r"a:#x\y"),
        ("", "# machine h login c\nmacdef m\nmachine h login d\n\n" + TWO, "a:1"),
        ("", "machine other login a password 1\ndefault login d password 4", "d:4"),
        ("", "machine other login default password 1\nmachine", None),
    ],
)
def test_netrc_is_read_as_curl_reads_it(server, monkeypatch, tmp_path, user, netrc, login):
    monkeypatch.setenv("http_proxy", server.url)
    server.serve("http://h/f", b"text")
    (tmp_path / "netrc").write_text(netrc)
    assert value(read(f"http://{user}h/f"), netrc_file=f"{tmp_path}/netrc") == "text"
    assert server.headers[0]["Authorization"] == (
        login and f"Basic {b64encode(login.encode()).decode()}"
    )


def test_a_refused_connection_is_explained():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unused.getsockname()[1]}/f"
        assert failure(read(url), download_attempts=1).message.endswith("Connection refused")


def test_an_authority_without_key_usage_is_trusted(forge, tmp_path):
    def openssl(command):
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, check=True, capture_output=True)

    (tmp_path / "names").write_text("subjectAltName=DNS:forge.test\n")
    new_key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    openssl(f"req -x509 {new_key} -subj /CN=ca -keyout ca.key -out ca")
    openssl(f"req -new {new_key} -subj /CN=server -keyout key -out request")
    openssl("x509 -req -in request -CA ca -CAkey ca.key -set_serial 2 -extfile names -out cert")
    forge.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    forge.tls.load_cert_chain(f"{tmp_path}/cert", f"{tmp_path}/key")
    forge.serve("/f", b"text")
    expr = read("https://forge.test/f")
    assert "cannot read certificates" in failure(expr, ssl_cert_file=f"{tmp_path}/none").message
    assert value(expr, ssl_cert_file=f"{tmp_path}/ca") == "text"


@on_cpython
def test_certificates_are_found_where_nix_has_them_if_python_has_none(forge, monkeypatch, tmp_path):
    places = (str(tmp_path / "missing"), os.environ["NIX_SSL_CERT_FILE"])
    monkeypatch.setattr("nixpoly.fetch.http.transport._USUAL_CERTIFICATES", places)
    monkeypatch.delenv("NIX_SSL_CERT_FILE")
    monkeypatch.setenv("SSL_CERT_FILE", "")
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path / "missing"))
    forge.serve("/a", b"text")
    assert value('builtins.readFile (builtins.fetchurl "https://forge.test/a")') == "text"
