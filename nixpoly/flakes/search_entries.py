"""Fetches an entry of the search path that is the URL of a tarball, or `flake:REFERENCE`."""

from __future__ import annotations

from nixpoly.fetch.fetcher import Fetcher
from nixpoly.fetch.urls import resolve_channel
from nixpoly.files.policy import Policy
from nixpoly.flakes import references, registry
from nixpoly.runtime.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.resources import Resources


def fetch_entry(resources: Resources, place: str) -> str:
    fetcher = resources.fetcher
    if any(place == own for _, own in resources.search_path.entries):
        # The host chose this entry. One that Nix code passes to `findFile` meets the policy.
        fetcher = Fetcher(Policy(Settings(trusted=True)), resources.store)
        fetcher.downloads.cache = resources.fetcher.downloads.cache
    if not place.startswith("flake:"):
        return fetcher.tree({"type": "tarball", "url": resolve_channel(place)}).path
    reference = references.parse(place.removeprefix("flake:"), is_flake=False)
    return fetcher.tree(
        registry.resolve(reference, fetcher, use=not fetcher.policy.pure).source
    ).path
