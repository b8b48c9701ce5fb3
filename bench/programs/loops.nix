# Tail recursion: the steps of the Collatz sequences of all numbers up to a limit.
let
  steps =
    n: count:
    if n == 1 then
      count
    else if n / 2 * 2 == n then
      steps (n / 2) (count + 1)
    else
      steps (3 * n + 1) (count + 1);
  total = n: sum: if n == 0 then sum else total (n - 1) (sum + steps n 0);
in
{
  input = 300;
  run = limit: total limit 0;
}
