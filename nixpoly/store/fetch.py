"""Keeps the former names of two modules alive, since pickled errors carry them."""

import sys

from nixpoly.fetch import http
from nixpoly.fetch.git import program

sys.modules[f"{__name__}.http"] = http
sys.modules[f"{__name__}.gitprogram"] = program
