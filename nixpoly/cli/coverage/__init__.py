"""`--coverage`."""
