"""The scripts of nixpkgs whose effect is known, by their fingerprints (see `standard_builds`).

Each has its kind, and the release that it was taken from. Other releases may have the same one.
`scripts/add-known-scripts NIXPKGS` adds those of another release at the end.
"""

BUILD = "build"  # It runs the phases of `stdenv`, or `buildCommand` in their place.
FETCHURL, FETCHGIT, PREFETCH_GIT = "fetchurl", "fetchgit", "nix-prefetch-git"
# These are what `fetchzip` puts before a package's own `postFetch`, with and without `stripRoot`.
UNPACK_TOP, UNPACK_ALL = "unpack the top entry", "unpack all"
# These follow the first line of `writeTextFile`, which sets the variable in their name. Each moves
# the text there, and makes it executable on request. The last one needs no `passAsFile`.
MOVE_TO_N, MOVE_TO_TARGET, PRINT_TO_TARGET = "move to $n", "move to $target", "print to $target"

# fmt: off
KNOWN = {
    "24b632e647dce33efc393788e48607505bc8eb3159e1d11a490561ee19a7261d": (MOVE_TO_N, "17.09"),
    "57b25b26b3976754053fda1959881d7ed98cc8eaaf18c834cea0290f0aec30bf": (MOVE_TO_N, "21.11"),
    "142c072991b73d37cac0b24738e70d7e5f5f6fca9737311b34445525f6cb6be0": (MOVE_TO_TARGET, "22.05"),
    "c4cccd1febd5cc439e928e741a971efb2083d5dd6116b0885774c58db52a1a29": (BUILD, "17.09"),
    "3a41765e433a473177e91389a681fca72b3ff636ce70f750e2e15e317f57f693": (FETCHURL, "17.09"),
    "f92b02fc58cd2df59cde9225d3ab2f1e19c70c02723d4066264e48d1d5028bc0": (MOVE_TO_TARGET, "24.05"),
    "55f2b1f9a27af434426c886bc68e86c50fe69897c6747a09bf6eaa0d82c1f370": (FETCHURL, "24.05"),
    "839714c1ad6239f9f1f6f1a1cf8bdb43a56c702f3a77e8f1dd18c1736139776c": (UNPACK_TOP, "24.05"),
    "ae1d4bd43509fbc43f630846de843db41c60ad983ffc66dc49279fb1bda7bf43": (UNPACK_ALL, "24.05"),
    "357e63d04c1595ee328dbf81fd09d9c329059512b6657519ddc7154935e4b4c4": (FETCHGIT, "24.05"),
    "4e7f217e20be1c7de9022fab471a369e3c4e4e832b97e35f531be69688fd056b": (PREFETCH_GIT, "24.05"),
    "d38008e17c13f78ca650a03f6aa6a8113b077c498041757caf81d033b99d3175": (PRINT_TO_TARGET, "26.11"),
    "81b3fbd952dccaa497cc9cd7ae0a1e9c745e045771622f91eed654bad2b4e041": (FETCHURL, "26.11"),
    "e74d84383d07a0c44db1643bd3a09479b4736c24975bf5617ea3552232cc3dca": (FETCHGIT, "26.11"),
    "35889ab9632854753dceb78f266a788733399cb19db256333893b663a8c70ab4": (PREFETCH_GIT, "26.11"),
}
