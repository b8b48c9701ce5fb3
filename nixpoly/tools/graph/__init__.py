"""Questions about the graph of derivations: closures, chains, bills of materials and files."""
