"""Gets the outputs of derivations where that needs no builder."""
