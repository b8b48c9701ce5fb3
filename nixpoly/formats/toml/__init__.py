"""TOML, written by `tomli_w` and read by `tomllib`."""
