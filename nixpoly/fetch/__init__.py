"""Fetching sources into the download cache. `fetcher` is the way in.

`docs/store.md` has the main differences from Nix. These are the smaller ones:

- A URL's `%` escapes are sent in upper case, a relative redirect loses doubled slashes, and a proxy
  cannot be a Unix socket.
- Archives in lzop, grzip, lrzip, uuencode or RPM are errors. So are zip members in xz, PPMd or,
  before Python 3.14, zstd. A wrong gzip checksum is an error only here.
- `.gitattributes` files are read by Git, which unlike Nix understands a pattern in quotes.
- The LFS server of an SSH remote is asked over HTTPS, with the passwords of `netrc-file`.
- Pins that Nix drops are kept: a `narHash` in a Git URL, the `ref`, `rev` and `narHash` in the
  query of `flake:NAME`, and what an input's lock file pins below its own relative inputs.
- `fetchTree`, `fetchClosure`, `getFlake` and `outputOf` are in `builtins` whatever the features.
- `toString <nix/fetchurl.nix>` is `"/__corepkgs__/fetchurl.nix"`.
"""
