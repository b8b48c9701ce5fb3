"""Files, hashes, the virtual store and fetchers, all behind one access policy."""
