"""Fetches an entry of the search path that is the URL of a tarball, or `flake:REFERENCE`."""

from __future__ import annotations

from nixpoly.fetch.fetcher import Fetcher
from nixpoly.fetch.urls import resolve_channel
from nixpoly.files.policy import Policy
from nixpoly.flakes import references as flakerefs
from nixpoly.flakes import registry as registries
from nixpoly.runtime.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.resources import World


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
