"""The cookies of one download. Some sites set one, and then redirect to the file."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from urllib3.util import Url


class Cookies:
    def __init__(self) -> None:
        from http.cookiejar import CookieJar

        self._jar = CookieJar()

    def take(self, place: Url, reply: Any) -> None:
        self._jar.extract_cookies(reply, _request(place))

    def headers(self, place: Url) -> dict[str, str]:
        self._jar.add_cookie_header(request := _request(place))
        return dict(request.header_items())


def _request(place: Url) -> Any:
    from urllib.request import Request

    return Request(place._replace(auth=None).url)
