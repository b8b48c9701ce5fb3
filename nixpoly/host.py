"""Keeps the former names of some modules alive, since pickled errors and strings carry them."""

import sys

import nixpoly

sys.modules[f"{__name__}.errors"] = sys.modules[f"{__name__}.strings"] = nixpoly
