# Builds a tree of sets, and walks it.
let
  build =
    depth: label:
    if depth == 0 then
      null
    else
      {
        inherit label;
        left = build (depth - 1) (2 * label);
        right = build (depth - 1) (2 * label + 1);
      };
  sum = tree: if tree == null then 0 else sum tree.left + tree.label + sum tree.right;
in
{
  input = 11;
  run = depth: sum (build depth 1);
}
