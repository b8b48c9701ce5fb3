"""Reads Nix values into Python types, such as dataclasses and pydantic's models."""
