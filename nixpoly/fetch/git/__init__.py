"""Git inputs, by way of the `git` program. `checkout` is the way in."""
