# The alternating sum forces every element of the result, and depends on their order.
let
  inherit (builtins) elemAt filter foldl' length tail;

  quicksort =
    list:
    if length list <= 1 then
      list
    else
      let
        pivot = elemAt list 0;
        rest = tail list;
      in
      quicksort (filter (x: x < pivot) rest) ++ [ pivot ] ++ quicksort (filter (x: x >= pivot) rest);

  random =
    count: seed:
    let
      product = seed * 1103515245 + 12345;
      next = product - product / 2147483647 * 2147483647;
    in
    if count == 0 then [ ] else builtins.seq next ([ next ] ++ random (count - 1) next);
in
{
  # As in most lists, each element is a thunk.
  input = map (n: builtins.head [ n ]) (random 400 42);
  run = list: foldl' (sum: x: x - sum) 0 (quicksort list);
}
