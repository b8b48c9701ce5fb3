"""One download: its redirects, credentials, retries, decoding and the limit on its size.

Redirects are followed here, so that the policy sees each one. A body is kept only if it is known
to be whole. Nix undoes its encoding, while the curl of nixpkgs keeps the bytes as they were sent.
"""

from __future__ import annotations

import re
import time
from contextlib import ExitStack
from urllib.parse import urljoin

from urllib3.exceptions import ProtocolError
from urllib3.util import Url
from urllib3.util import parse_url as split_url

from nixpoly import __version__
from nixpoly.fetch import compression
from nixpoly.fetch.http.cookies import Cookies
from nixpoly.fetch.http.logins import login_for
from nixpoly.fetch.http.transport import (
    FAILURES,
    WAIT_SECONDS,
    basic_credentials,
    exchange,
    explain,
)
from nixpoly.fetch.sizes import check_download_size
from nixpoly.fetch.urls import encode, parse_url, without_password
from nixpoly.files.disk import CHUNK_BYTES
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_bytes, from_host
from nixpoly.system.process.status_line import Progress

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from urllib3 import BaseHTTPResponse

    from nixpoly.fetch.requests import Request
    from nixpoly.runtime.settings import Settings

_MAX_REDIRECTS, _MAX_CURL_REDIRECTS = 10, 20
_WHOLE, _PARTIAL, _NOT_MODIFIED = (200, 201, 204), 206, 304
_KEEP_METHOD = (307, 308)
_SHORT_BODY, _LONGEST_BODY = 1024, 16384  # Of an error. Nix shows a long one only if it is a page.
_IMMUTABLE = re.compile(r'<([^>]*)>; *rel="immutable"', re.IGNORECASE)
_ALL_BYTES = re.compile(r"bytes 0-([0-9]{1,18})/([0-9]{1,18})")
_URL_CHARACTERS = "!#$%&'()*+,/:;=?@[]"
FIRST_SECONDS = 0.25
_MOST_SECONDS = 60
_S3_PASSING = re.compile(  # S3 gives these under statuses that otherwise last.
    r"(?s)<Error>.*<Code>(IncompleteBody|RequestExpired|RequestTimeout|RequestTimeTooSkewed"
    r"|RequestThrottled|Throttling|ThrottledException|SlowDown)</Code>"
)


class DownloadError(EvalError):
    """The server could not be reached, or did not give the file."""

    _is_of_fetch = True
    transient = False
    is_silence = False  # The server could not be reached, or has kept us waiting.
    seconds_asked = 0.0
    status: int | None = None  # It is set if the server has answered.


class Response:
    """What came with a body. If it is `unchanged` since the given ETag, there was no body."""

    def __init__(self) -> None:
        self.unchanged = False
        self.etag = ""
        self.immutable_url: str | None = None


class Download:
    """`check` is asked about each URL. The request's secrets go only to the first server."""

    def __init__(
        self,
        request: Request,
        settings: Settings,
        check: Callable[[str], None],
        body: bytes | None = None,
    ) -> None:
        self._request = request
        self._url = request.url
        self._settings = settings
        self._check = check
        self._body = body
        self._cookies = Cookies() if request.is_like_curl else None
        self._progress = Progress(f"downloading {without_password(request.url)}")

    def save(self, path: str, etag: str = "") -> Response:
        """Write the body to a file."""
        attempt = 1
        while True:
            try:
                with self._progress:
                    return self._attempt(path, etag)
            except DownloadError as error:
                is_hopeless = not error.transient or (
                    error.is_silence and self._request.is_optional
                )
                if is_hopeless or attempt >= self._settings.download_attempts:
                    raise
                delay = delay_after(attempt, error.seconds_asked)
                reason = error._text.partition("\n")[0]
                warn(f"{reason}; retrying in {int(delay * 1000)} ms")
            attempt += 1
            wait(delay)

    def _failure(self, reason: str, transient: bool = False) -> DownloadError:
        error = DownloadError(f"unable to download '{without_password(self._url)}': {reason}")
        error.transient = transient
        return error

    def _broken(self, error: Exception) -> DownloadError:
        reason, transient = explain(error)
        failure = self._failure(from_host(reason), transient)
        failure.is_silence = not isinstance(error, ProtocolError)
        return failure

    def _attempt(self, path: str, etag: str) -> Response:
        response = Response()
        url, body = self._url, self._body
        for _ in range((_MAX_CURL_REDIRECTS if self._request.is_like_curl else _MAX_REDIRECTS) + 1):
            if (scheme := parse_url(url).scheme.lower()) not in ("http", "https"):
                raise self._failure(f"the URL scheme '{scheme}' is not supported")
            self._check(url)
            with ExitStack() as stack:
                try:
                    place = _split(url)
                    headers = self._headers(place, etag)
                    request = exchange(place, headers, body, self._settings, self._pause)
                    reply = stack.enter_context(request)
                except FAILURES as error:
                    raise self._broken(error) from None
                status, said = reply.status, reply.headers
                if self._cookies is not None:
                    self._cookies.take(place, reply)
                links = f"{said.get('Link')},{said.get('x-amz-meta-link')}"
                if link := _IMMUTABLE.search(links):
                    response.immutable_url = link[1]
                if 300 <= status < 400 and status != _NOT_MODIFIED and said.get("Location"):
                    url = self._redirect(url, said["Location"])
                    body = body if status in _KEEP_METHOD else None
                    continue
                response.etag = said.get("ETag", "")
                response.unchanged = bool(etag) and status == _NOT_MODIFIED
                if not response.unchanged:
                    self._receive(reply, path)
                return response
        raise self._failure("too many redirects")

    def _headers(self, place: Url, etag: str) -> dict[str, str]:
        headers = {"User-Agent": f"nixpoly/{__version__}", "Accept": "*/*"}
        if self._cookies is None:
            headers["Accept-Encoding"] = ", ".join(compression.http_encodings())
        else:  # Some sites give a page in the place of the file to all but curl.
            headers["User-Agent"] = f"curl/8 Nixpkgs {headers['User-Agent']}"
            headers.update(self._cookies.headers(place))
        first = _split(self._url)
        is_first = _origin(place) == _origin(first)
        given = place.auth or (first.auth if is_first else None)
        if login := login_for(place.host or "", given, self._settings, self._request.uses_netrc):
            headers["Authorization"] = basic_credentials(login)
        if is_first:
            headers.update(self._request.secrets)
        if etag:
            headers["If-None-Match"] = etag
        return headers

    def _redirect(self, url: str, target: str) -> str:
        try:
            return urljoin(url, target)
        except ValueError:
            raise self._failure(f"invalid redirect to {target!a}") from None

    def _pause(self, waited: float) -> None:
        if alarms:
            poll()
        self._progress.update()
        if 0 < (limit := self._settings.stalled_download_timeout) <= waited:
            raise TimeoutError(f"timed out: nothing was received for {limit:g} seconds")

    def _receive(self, reply: BaseHTTPResponse, path: str) -> None:
        if not _is_whole(reply):
            raise self._refusal(reply)
        is_raw = self._request.is_like_curl
        with open(path, "wb") as file:
            for chunk in self._chunks(reply) if is_raw else self._decoded(reply).chunks():
                file.write(chunk)

    def _refusal(self, reply: BaseHTTPResponse) -> DownloadError:
        try:
            text = from_bytes(self._decoded(reply).read(_LONGEST_BODY)).rstrip(" \t\r\n")
        except EvalError:
            text = ""
        reason = f"HTTP error {reply.status}"
        if text and "\0" not in text and (len(text) < _SHORT_BODY or "<html>" in text):
            reason += f"\n\nresponse body:\n\n{text}"
        error = self._failure(reason, is_transient(reply.status, text))
        error.status = reply.status
        error.seconds_asked = seconds_asked(reply.headers.get("Retry-After", ""))
        return error

    def _decoded(self, reply: BaseHTTPResponse) -> compression.Stream:
        stream = compression.Stream(self._chunks(reply))
        encodings = reply.headers.get("Content-Encoding", "").lower().replace(",", " ").split()
        if len(encodings) > compression.MAX_LAYERS:
            raise self._failure("the content is encoded too many times")
        for name in reversed(encodings):
            if name not in ("identity", "none") and stream.peek(1):
                stream = compression.decompress(stream, name.removeprefix("x-"))
        return stream

    def _chunks(self, reply: BaseHTTPResponse) -> Iterator[bytes]:
        total, size = reply.length_remaining, 0
        check_download_size(total or 0, self._url)
        try:
            while chunk := reply.read1(CHUNK_BYTES, decode_content=False):
                size += len(chunk)
                check_download_size(size, self._url)
                self._progress.update(size, total)
                yield chunk
        except FAILURES as error:
            raise self._broken(error) from None
        if total is not None and size < total:
            raise self._failure("the transfer ended before the end of the file", True)


def _split(url: str) -> Url:
    return split_url(encode(url, _URL_CHARACTERS))


def _origin(url: Url) -> tuple[object, ...]:
    return url.scheme, url.host, url.port or (443 if url.scheme == "https" else 80)


def _is_whole(reply: BaseHTTPResponse) -> bool:
    """No range is ever asked for, so partial content counts only if it is all there is."""
    if reply.status != _PARTIAL:
        return reply.status in _WHOLE
    span = _ALL_BYTES.fullmatch(reply.headers.get("Content-Range", ""))
    return span is not None and int(span[1]) + 1 == int(span[2])


def is_transient(status: int, body: str) -> bool:
    if status in (400, 403):
        return _S3_PASSING.search(body) is not None
    return status in (408, 429) or (status >= 500 and status not in (501, 505, 511))


def seconds_asked(retry_after: str) -> float:
    """The wait that a `Retry-After` header asks for, as a number or as a date."""
    if re.fullmatch(r"[0-9]{1,9}", retry_after.strip()):
        return int(retry_after)
    from email.utils import mktime_tz, parsedate_tz

    try:
        date = parsedate_tz(retry_after)
        return max(mktime_tz((*date[:9], date[9] or 0)) - time.time(), 0) if date else 0
    except (ValueError, OverflowError):
        return 0


def delay_after(attempt: int, asked: float) -> float:
    return max(asked, min(FIRST_SECONDS * (1 << min(attempt - 1, 16)), _MOST_SECONDS))


def wait(seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        if alarms:
            poll()
        time.sleep(min(left, WAIT_SECONDS))
