"""What a fetcher asks of the downloads."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from nixpoly.store.hashes import Hash


class Request:
    """`pinned` is the hash that the result must have, and a URL that is `immutable` never gives
    another. `secrets` are headers, and `also` the prefixes that are allowed for this request."""

    immutable = False
    is_optional = False  # Then a server that does not answer soon is not asked again.
    is_like_curl = False  # Then it is fetched as by the curl of nixpkgs' `fetchurl`.
    uses_netrc = True

    def __init__(
        self,
        url: str,
        pinned: Hash | None = None,
        *,
        secrets: Mapping[str, str] | None = None,
        also: Sequence[str] = (),
    ) -> None:
        self.url = url
        self.pinned = pinned
        self.secrets = secrets or {}
        self.also = also
