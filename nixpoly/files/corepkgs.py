"""The files under `<nix>`. They are text here, since the package may be loaded from a jar."""

from __future__ import annotations

from nixpoly.files.trees import TextFile

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.files.trees import Folder

_FETCHURL = """\
# A derivation that Nix's own downloader builds. Every attribute counts towards its store path.
{
  url,
  name ? baseNameOf (toString url),
  executable ? false,
  unpack ? false,
  impure ? false,
  hash ? "",
  sha512 ? "",
  sha256 ? "",
  sha1 ? "",
  md5 ? "",
  outputHash ? null,
  outputHashAlgo ? null,
  system ? "",
}@given:
let
  offered = builtins.filter (offer: offer.digest != "") [
    { algorithm = ""; digest = hash; }
    { algorithm = "sha512"; digest = sha512; }
    { algorithm = "sha1"; digest = sha1; }
    { algorithm = "md5"; digest = md5; }
  ];
  chosen = builtins.head (offered ++ [ { algorithm = "sha256"; digest = sha256; } ]);
  pinned = {
    outputHash = given.outputHash or chosen.digest;
    outputHashAlgo = given.outputHashAlgo or chosen.algorithm;
  };
  download = {
    inherit executable name unpack url;
    builder = "builtin:fetchurl";
    impureEnvVars = map (kind: kind + "_proxy") [ "http" "https" "ftp" "all" "no" ];
    outputHashMode = if unpack || executable then "recursive" else "flat";
    preferLocalBuild = true;
    system = "builtin";
    urls = [ url ];
  };
in
derivation (download // (if impure then { __impure = true; } else pinned))
"""

FILES: Folder = {"fetchurl.nix": TextFile(_FETCHURL)}
