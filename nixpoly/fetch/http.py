"""One download over HTTP, with time-outs, retries, proxies and a limit on its size.

Redirects are followed here and not by `urllib`, so that the policy sees each one. A socket is read
in short waits, between which the evaluation can be stopped.
"""

from __future__ import annotations

import http.client
import io
import os
import re
import time
import urllib.request
from base64 import b64encode
from urllib.error import URLError
from urllib.parse import urljoin, urlsplit

from nixpoly import __version__
from nixpoly.fetch.progress import Progress
from nixpoly.fetch.sizes import check_download_size
from nixpoly.fetch.urls import decode, encode, parse_url, without_password
from nixpoly.files.disk import CHUNK_BYTES
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_host, split_at_last, to_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from socket import socket
    from typing import Any

    from nixpoly.runtime.settings import Settings

FIRST_RETRY_SECONDS = 0.25
_WAIT_SECONDS = 0.1
_MAX_REDIRECTS = 10
_REDIRECTS = (301, 302, 303, 307, 308)
_NOT_MODIFIED = 304
_IMMUTABLE = re.compile(r'<([^>]*)>; *rel="immutable"')
_URL_CHARACTERS = "!#$%&'()*+,/:;=?@[]"


class DownloadError(EvalError):
    """The server could not be reached, or did not give the file."""

    status = 0
    transient = False


class Response:
    """What came with a body. If it is `unchanged` since the given ETag, there was no body."""

    def __init__(self) -> None:
        self.unchanged = False
        self.etag = ""
        self.encoding = ""
        self.immutable_url: str | None = None


class Download:
    def __init__(self, url: str, settings: Settings, check: Callable[[str], None]) -> None:
        self._url = url
        self._settings = settings
        self._check = check
        self._progress = Progress(f"downloading {without_password(url)}")

    def save(self, path: str, etag: str, secrets: Mapping[str, str]) -> Response:
        """Write the body to a file. The headers in `secrets` go to the first server only."""
        attempt = 1
        while True:
            try:
                with self._progress:
                    return self._attempt(path, etag, secrets)
            except DownloadError as error:
                if not error.transient or attempt >= self._settings.download_attempts:
                    raise
                delay = FIRST_RETRY_SECONDS * 2 ** min(attempt - 1, 8)
                warn(f"{error._text}; retrying in {int(delay * 1000)} ms")
            attempt += 1
            deadline = time.monotonic() + delay
            while (left := deadline - time.monotonic()) > 0:
                if alarms:
                    poll()
                time.sleep(min(left, _WAIT_SECONDS))

    def _failure(self, reason: str, transient: bool = False, status: int = 0) -> DownloadError:
        error = DownloadError(f"unable to download '{without_password(self._url)}': {reason}")
        error.transient, error.status = transient, status
        return error

    def _broken(self, error: Exception) -> DownloadError:
        cause = error.reason if isinstance(error, URLError) else error
        # A certificate that does not verify is a ValueError too.
        lasting = isinstance(cause, ValueError | PermissionError | http.client.InvalidURL)
        reason = getattr(cause, "strerror", None) or str(cause) or type(cause).__name__
        return self._failure(from_host(reason), transient=not lasting)

    def _attempt(self, path: str, etag: str, secrets: Mapping[str, str]) -> Response:
        response = Response()
        url = self._url
        for _ in range(_MAX_REDIRECTS + 1):
            place = parse_url(url)
            if place.scheme not in ("http", "https"):
                raise self._failure(f"the URL scheme '{place.scheme}' is not supported")
            self._check(url)
            headers = {"User-Agent": f"nixpoly/{__version__}", "Accept": "*/*"}
            if url.split("/")[:3] == self._url.split("/")[:3]:
                headers.update(secrets)
            if etag:
                headers["If-None-Match"] = etag
            with self._open(url, headers) as reply:
                if link := _IMMUTABLE.search(",".join(reply.headers.get_all("Link", ()))):
                    response.immutable_url = link[1]
                if reply.status in _REDIRECTS and (target := reply.headers.get("Location")):
                    url = self._redirect(url, target)
                    continue
                response.etag = reply.headers.get("ETag", "")
                response.encoding = reply.headers.get("Content-Encoding", "")
                response.unchanged = bool(etag) and reply.status == _NOT_MODIFIED
                if not response.unchanged:
                    self._receive(reply, path)
                return response
        raise self._failure("too many redirects")

    def _redirect(self, url: str, target: str) -> str:
        try:
            return urljoin(url, target)
        except ValueError:
            raise self._failure(f"invalid redirect to {target!a}") from None

    def _open(self, url: str, headers: dict[str, str]) -> http.client.HTTPResponse:
        try:
            parts = urlsplit(encode(url, _URL_CHARACTERS))
            user, at, host = split_at_last(parts.netloc, "@")
            if at:
                pair = decode(user if ":" in user else f"{user}:")
                headers["Authorization"] = f"Basic {b64encode(to_bytes(pair)).decode()}"
            request = urllib.request.Request(parts._replace(netloc=host).geturl(), None, headers)
            opener = urllib.request.OpenerDirector()
            opener.add_handler(urllib.request.ProxyHandler(_proxies()))
            opener.add_handler(_Handler(self._pause))
            reply = opener.open(request, timeout=self._settings.connect_timeout or None)
        except (OSError, ValueError, OverflowError, http.client.HTTPException) as error:
            raise self._broken(error) from None
        if not isinstance(reply, http.client.HTTPResponse):
            raise self._failure("only HTTP and HTTPS proxies are supported")
        return reply

    def _pause(self, waited: float) -> None:
        if alarms:
            poll()
        self._progress.update()
        if 0 < (limit := self._settings.stalled_download_timeout) <= waited:
            raise TimeoutError(f"timed out: nothing was received for {limit:g} seconds")

    def _receive(self, reply: http.client.HTTPResponse, path: str) -> None:
        status = reply.status
        if not 200 <= status < 300:
            transient = status in (408, 429) or (status >= 500 and status not in (501, 505, 511))
            raise self._failure(f"HTTP error {status}", transient, status)
        total, size = reply.length, 0
        check_download_size(total or 0, self._url)
        with open(path, "wb") as file:
            while True:
                try:
                    chunk = reply.read1(CHUNK_BYTES)
                except (OSError, ValueError, http.client.HTTPException) as error:
                    raise self._broken(error) from None
                if not chunk:
                    break
                size += len(chunk)
                check_download_size(size, self._url)
                file.write(chunk)
                self._progress.update(size, total)
        if total is not None and size < total:
            raise self._failure(f"the transfer ended after {size} of {total} bytes", True)


def _proxies() -> dict[str, str]:
    proxies = urllib.request.getproxies()
    chosen = {scheme: proxies.get(scheme) or proxies.get("all") for scheme in ("http", "https")}
    return {scheme: proxy for scheme, proxy in chosen.items() if proxy}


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
        self._socket.settimeout(_WAIT_SECONDS)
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


class _Handler(urllib.request.AbstractHTTPHandler):
    http_request = https_request = urllib.request.AbstractHTTPHandler.do_request_

    def __init__(self, pause: Callable[[float], None]) -> None:
        super().__init__()
        self._pause = pause

    def http_open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        return self._send(request, http.client.HTTPConnection)

    def https_open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        import ssl

        context = ssl.create_default_context(cafile=os.environ.get("NIX_SSL_CERT_FILE") or None)
        return self._send(request, http.client.HTTPSConnection, context=context)

    def _send(
        self, request: urllib.request.Request, kind: Any, **options: Any
    ) -> http.client.HTTPResponse:
        def respond(connection: socket, *rest: Any, **named: Any) -> http.client.HTTPResponse:
            receiver: Any = _Receiver(connection, self._pause)
            return http.client.HTTPResponse(receiver, *rest, **named)

        def connect(host: str, **named: Any) -> Any:
            connection = kind(host, **named)
            connection.response_class = respond
            return connection

        return self.do_open(connect, request, **options)
