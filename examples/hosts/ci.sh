#!/bin/sh
# Checks that every host would build, and writes to review.md what has changed since a commit.
# Run it in a Git repository that has this flake at its top, with a lock file: ./ci.sh origin/main
set -eu

base=$(git merge-base "${1:?name the branch or commit to compare with}" HEAD)

# The diff comes first, so that there is one to post even if a host is broken.
nixpoly --diff ".?rev=$base#" ".#" --markdown --output review.md
nixpoly --flake . --check
