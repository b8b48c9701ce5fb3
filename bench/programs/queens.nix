# A search with lists and higher-order builtins: the ways to place queens on a board.
let
  inherit (builtins) all concatMap elemAt filter genList length;

  indices = count: genList (i: i) count;
  isSafe =
    placed: column:
    let
      row = length placed;
    in
    all (
      other:
      let
        gap = elemAt placed other - column;
      in
      gap != 0 && gap != row - other && gap != other - row
    ) (indices row);
  solve =
    size: rows:
    if rows == 0 then
      [ [ ] ]
    else
      concatMap (placed: map (column: placed ++ [ column ]) (filter (isSafe placed) (indices size))) (
        solve size (rows - 1)
      );
in
{
  input = 6;
  run = size: length (solve size size);
}
