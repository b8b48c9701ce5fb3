"""Downloads over HTTP and HTTPS, with the behaviour that Nix has from curl.

As in curl, `http_proxy` counts only in lower case. If Python has no certificates, as on macOS, they
come from Nix's usual places or `/etc/ssl/cert.pem`. A password in a URL goes only to that host. The
pause between tries doubles, unless `Retry-After` asks for another.
"""

from nixpoly.system import IS_GRAALPY

if IS_GRAALPY:
    import warnings

    # Its TLS is Java's, which serves as well.
    warnings.filterwarnings("ignore", "urllib3 v2 only supports OpenSSL")
