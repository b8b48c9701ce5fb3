"""The files that Nix code sees, and the sandbox's policy for them."""
