"""One request and its reply, through urllib3, with no redirects, retries or decoding.

The proxy is chosen by curl's reading of the environment. The socket is read in short waits, between
which the evaluation can be stopped.
"""

from __future__ import annotations

import http.client
import io
import ipaddress
import os
import time
from base64 import b64encode
from contextlib import contextmanager
from urllib.parse import unquote

import urllib3
from urllib3.util import Url, parse_url

from nixpoly.fetch.http.heads import read_head
from nixpoly.fetch.urls import decode
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import to_bytes
from nixpoly.system.platform.host_names import spare_native_codec
from nixpoly.system.platform.native import path_to_native

# Python's installer for macOS brings no certificates. Nix looks in the first two of these places.
_USUAL_CERTIFICATES = (
    "/etc/ssl/certs/ca-certificates.crt",
    "/nix/var/nix/profiles/default/etc/ssl/certs/ca-bundle.crt",
    "/etc/ssl/cert.pem",
)
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Mapping
    from socket import socket
    from ssl import SSLContext
    from typing import Any

    from nixpoly.runtime.settings import Settings

WAIT_SECONDS = 0.1
FAILURES = (
    OSError,
    ValueError,
    OverflowError,
    http.client.HTTPException,
    urllib3.exceptions.HTTPError,
)
"""What a request, or the reading of its reply, may raise."""
_PROXY_SCHEMES = ("http", "https", "socks4", "socks4a", "socks5", "socks5h")


def basic_credentials(pair: str) -> str:
    """The value of an `Authorization` header, for the byte string `user:password`."""
    return f"Basic {b64encode(to_bytes(pair if ':' in pair else pair + ':')).decode()}"


@contextmanager
def exchange(
    url: Url,
    headers: Mapping[str, str],
    body: bytes | None,
    settings: Settings,
    pause: Callable[[float], None],
) -> Iterator[urllib3.BaseHTTPResponse]:
    """GET, or POST a `body`. While nothing comes, `pause` is told for how many seconds."""
    spare_native_codec()
    manager = _manager(url, settings)
    target = url._replace(auth=None, fragment=None).url
    with manager, manager.connection_from_url(target) as pool:
        usual: Any = pool.ConnectionCls

        class Connection(usual):  # type: ignore[misc]
            @staticmethod
            def response_class(connection: socket, *rest: Any, **named: Any) -> _Response:
                receiver: Any = _Receiver(connection, pause)
                return _Response(receiver, *rest, **named)

        pool.ConnectionCls = Connection
        with manager.urlopen(
            "GET" if body is None else "POST",
            target,
            headers=headers,
            body=body,
            redirect=False,
            retries=False,
            preload_content=False,
            decode_content=False,
            timeout=settings.connect_timeout or None,
        ) as reply:
            yield reply


def _manager(url: Url, settings: Settings) -> urllib3.PoolManager:
    proxy = proxy_for(url)
    is_secure = "https" in (url.scheme, proxy and proxy.scheme)
    context = _tls_context(settings) if is_secure else None
    if proxy is None:
        return urllib3.PoolManager(ssl_context=context)
    address = proxy._replace(auth=None).url
    if proxy.scheme in ("http", "https"):
        login = {"Proxy-Authorization": basic_credentials(decode(proxy.auth))} if proxy.auth else {}
        return urllib3.ProxyManager(
            address, proxy_headers=login, proxy_ssl_context=context, ssl_context=context
        )
    from importlib.util import find_spec

    if find_spec("socks") is None:
        raise ValueError("a SOCKS proxy needs the extra 'nixpoly[fetch]'")
    from urllib3.contrib.socks import SOCKSProxyManager

    user, _, password = (proxy.auth or "").partition(":")
    return SOCKSProxyManager(
        address, unquote(user) or None, unquote(password) or None, ssl_context=context
    )


def _has_certificate_folder() -> bool:
    import ssl

    folder = ssl.get_default_verify_paths().capath
    return bool(folder and os.listdir(folder))


def _tls_context(settings: Settings) -> SSLContext:
    """Verifies as curl does. Python's own default context differs by version."""
    import ssl

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.verify_flags |= getattr(ssl, "VERIFY_X509_PARTIAL_CHAIN", 0)
    file = (
        path_to_native(settings.ssl_cert_file)
        or os.environ.get("NIX_SSL_CERT_FILE")
        or os.environ.get("SSL_CERT_FILE")
    )
    try:
        if not file:
            context.load_default_certs()
            if not (context.cert_store_stats()["x509_ca"] or _has_certificate_folder()):
                file = next(filter(os.path.isfile, _USUAL_CERTIFICATES), None)
        if file:
            context.load_verify_locations(file)
    except OSError as error:
        raise ValueError(f"cannot read certificates from '{file}': {error.strerror}") from None
    return context


def explain(error: BaseException) -> tuple[str, bool]:
    """The first cause of one of the `FAILURES`, and whether trying again could help."""
    about = "the proxy: " if isinstance(error, urllib3.exceptions.ProxyError) else ""
    while isinstance(error, urllib3.exceptions.HTTPError):
        inner = [each for each in (*error.args, error.__cause__) if isinstance(each, Exception)]
        if not inner:
            break
        error = inner[0]
    if isinstance(error, http.client.IncompleteRead):
        return "the transfer ended before the end of the file", True
    # A certificate that does not verify is a ValueError too.
    is_lasting = isinstance(error, ValueError | PermissionError | http.client.InvalidURL)
    reason = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return about + reason, not is_lasting and "Tunnel connection failed: 4" not in reason


class _Response(http.client.HTTPResponse):
    def begin(self) -> None:
        stream = self.fp
        self.fp = io.BufferedReader(io.BytesIO(read_head(stream)))
        try:
            super().begin()
        finally:
            self.fp = stream


class _Receiver(io.RawIOBase):
    """Stands in for a socket that `http.client` reads, and calls `pause` while nothing comes."""

    def __init__(self, connection: socket, pause: Callable[[float], None]) -> None:
        self._socket = connection
        self._hold = connection.makefile("rb", 0)  # Keeps the socket open until this is closed.
        self._pause = pause

    def makefile(self, mode: str) -> io.BufferedReader:
        return io.BufferedReader(self)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        usual = self._socket.gettimeout()
        start = time.monotonic()
        self._socket.settimeout(WAIT_SECONDS)
        try:
            while True:
                if alarms:
                    poll()
                try:
                    return self._socket.recv_into(buffer)
                except TimeoutError:
                    self._pause(time.monotonic() - start)
        finally:
            self._socket.settimeout(usual)

    def close(self) -> None:
        self._hold.close()
        super().close()


def proxy_for(url: Url) -> Url | None:
    """Raises ValueError if the variable that applies names no proxy."""
    # Under CGI a client can set `HTTP_PROXY`, so that one counts only in lower case.
    own = os.environ.get("http_proxy") if url.scheme == "http" else _variable("https_proxy")
    text = own or _variable("all_proxy")
    if not text or _is_exempt((url.host or "").strip("[]").rstrip("."), _variable("no_proxy")):
        return None
    try:
        proxy = parse_url(text if "://" in text else f"http://{text}")
    except ValueError:  # Its message would show the password.
        raise ValueError("the proxy variable holds no valid URL") from None
    scheme = "socks4" if proxy.scheme == "socks" else proxy.scheme
    if scheme not in _PROXY_SCHEMES or not proxy.host:
        raise ValueError(f"unsupported proxy '{scheme}://{proxy.host or ''}'")
    return Url(scheme, proxy.auth, proxy.host, proxy.port or (443 if scheme == "https" else 1080))


def _variable(name: str) -> str:
    return os.environ.get(name) or os.environ.get(name.upper(), "")


def _is_exempt(host: str, exemptions: str) -> bool:
    if exemptions == "*":
        return True
    entries = exemptions.lower().replace(",", " ").split()
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return any(f".{host}".endswith("." + entry.strip(".")) for entry in entries)
    for entry in entries:
        try:
            if address in ipaddress.ip_network(entry, strict=False):
                return True
        except ValueError:
            continue
    return False
