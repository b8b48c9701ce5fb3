"""Says what differs between two systems, two derivations or any two values, causes first."""
