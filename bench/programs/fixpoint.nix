# A fixed point of sets under a stack of overlays.
let
  inherit (builtins) foldl' genList;

  fix = f: let self = f self; in self;
  extend = base: overlay: final: let previous = base final; in previous // overlay final previous;
  layer = n: final: previous: {
    total = previous.total + final.step * n;
    ${"layer${toString n}"} = previous.total;
  };
in
{
  input = 40;
  run = count: (fix (foldl' extend (_: { total = 0; step = 3; }) (genList layer count))).total;
}
