"""Keeps the former names of two modules alive, since pickled errors carry them."""

import sys

from nixpoly.fetch.git import program
from nixpoly.fetch.http import download

sys.modules[f"{__name__}.http"] = download
sys.modules[f"{__name__}.gitprogram"] = program
