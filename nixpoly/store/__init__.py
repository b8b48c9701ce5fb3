"""Store paths, hashes, archives and derivations, and the virtual store that holds them."""
