"""Finds and runs tests in the format of nix-unit.

As in `lib.runTests`, a list named `tests` chooses the tests to run, unless it is empty. A
derivation is never a group. The pattern in `expectedError.msg` may also use POSIX's
`[[:classes:]]`, and a limit on time or memory never counts as the expected error.
"""
