"""Downloads over HTTP and HTTPS, with the behaviour that Nix has from curl."""

from nixpoly.system import IS_GRAALPY

if IS_GRAALPY:
    import warnings

    # Its TLS is Java's, which serves as well.
    warnings.filterwarnings("ignore", "urllib3 v2 only supports OpenSSL")
