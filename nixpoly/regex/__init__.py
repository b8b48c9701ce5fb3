"""POSIX extended regular expressions, with the answers of GNU's C++ library, which Nix uses.

`syntax` and `brackets` read a pattern into a `tree`. `translation` hands it to Python's `re` where
that is certain to agree and to finish soon, since nothing can interrupt it. `matcher` does the
rest, and `engine` chooses between the two.
"""
