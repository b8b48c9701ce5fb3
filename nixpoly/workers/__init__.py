"""Processes that evaluate for `--each`, for a search and for the language server.

A worker can die, be killed or be replaced without harm to the others, where a
`ProcessPoolExecutor` would break as a whole. `pool` is the starter's end, and `serving` the other.
"""
