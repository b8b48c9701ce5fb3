# A hundred sums, read by parser combinators.
corpus:
let
  inherit (import (corpus + "/nix-parsec/examples/arithmetic")) parseExpr;
in
builtins.genList (n: parseExpr "1 + (${toString n} * (3 + 4 * (5 + ${toString n}))) * 7 + 8") 100
