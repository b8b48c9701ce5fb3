"""Fetches an entry of the search path that is the URL of a tarball, or `flake:REFERENCE`."""

from __future__ import annotations

from nixpoly.runtime.settings import Settings
from nixpoly.store.fetch import flakerefs, registries
from nixpoly.store.fetch.fetcher import Fetcher
from nixpoly.store.fetch.urls import resolve_channel
from nixpoly.store.policy import Policy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.store.world import World


def fetch_entry(world: World, place: str) -> str:
    fetcher = world.fetcher
    if any(place == own for _, own in world.search_path):
        # The host chose this entry. One that Nix code passes to `findFile` meets the policy.
        fetcher = Fetcher(world.settings, Policy(Settings(trusted=True)), world.store)
        fetcher.downloads.cache = world.fetcher.downloads.cache
    if not place.startswith("flake:"):
        return fetcher.tree({"type": "tarball", "url": resolve_channel(place)}).path
    reference = flakerefs.parse(place.removeprefix("flake:"), is_flake=False)
    return fetcher.tree(registries.resolve(reference, fetcher.policy).source).path
