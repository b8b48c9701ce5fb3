# The quicksort of the reference table: plain integers go in, and the result is not read.
# It keeps to the part of the language that Truffle Nix has.
let
  sort =
    list:
    if builtins.length list <= 1 then
      list
    else
      let
        pivot = builtins.elemAt list 0;
        rest = builtins.tail list;
        below = builtins.filter (x: x < pivot) rest;
        above = builtins.filter (x: x >= pivot) rest;
      in
      sort below ++ [ pivot ] ++ sort above;

  # The comparison makes a lazy evaluator compute each number before it goes into the list.
  random =
    count: seed:
    let
      product = seed * 1103515245 + 12345;
      next = product - product / 2147483647 * 2147483647;
    in
    if next < 0 || count == 0 then [ ] else [ next ] ++ random (count - 1) next;
in
{
  input = random 400 42;
  run = sort;
}
