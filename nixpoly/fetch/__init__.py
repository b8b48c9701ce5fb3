"""Fetching sources into the download cache. `fetcher` is the way in."""
