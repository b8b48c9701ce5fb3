"""Which proxy a request goes through, by curl's reading of the environment."""

from __future__ import annotations

import ipaddress
import os

from urllib3.util import Url, parse_url

_SCHEMES = ("http", "https", "socks4", "socks4a", "socks5", "socks5h")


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
    if scheme not in _SCHEMES or not proxy.host:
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
