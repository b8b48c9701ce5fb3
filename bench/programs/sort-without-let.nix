# sort.nix as Truffle Nix runs it best. That interpreter leaves its compiled code at every `let` of
# a value, so here the two variables are parameters, which it evaluates strictly.
let
  sort =
    list:
    if builtins.length list <= 1 then list else around (builtins.elemAt list 0) (builtins.tail list);

  around =
    pivot: rest:
    sort (builtins.filter (x: x < pivot) rest)
    ++ [ pivot ]
    ++ sort (builtins.filter (x: x >= pivot) rest);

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
