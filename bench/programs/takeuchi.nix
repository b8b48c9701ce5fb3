# Nested recursion on three integers.
let
  tak = x: y: z: if y < x then tak (tak (x - 1) y z) (tak (y - 1) z x) (tak (z - 1) x y) else z;
in
{
  input = 16;
  run = n: tak n 11 6;
}
