"""`--test`: tests in the format of nix-unit."""
