# Passes functions around: a pipeline of maps and a filter, composed and then folded.
let
  inherit (builtins) filter foldl' genList;

  compose = f: g: x: f (g x);
  pipe = foldl' (value: step: step value);
  scale = factor: x: x * factor;
  shift = offset: x: x + offset;
  isEven = x: x / 2 * 2 == x;
  sum = foldl' (total: x: total + x) 0;
in
{
  input = genList (i: i) 2000;
  run =
    list:
    pipe list [
      (map (compose (shift 1) (scale 3)))
      (filter isEven)
      (map (scale 5))
      sum
    ];
}
