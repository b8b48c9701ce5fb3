# Functions that make and compose functions: Church's numerals.
let
  zero = _: x: x;
  successor = n: f: x: f (n f x);
  times = m: n: f: m (n f);
  numeral = k: if k == 0 then zero else successor (numeral (k - 1));
in
{
  input = 50;
  run = k: times (numeral k) (numeral k) (x: x + 1) 0;
}
