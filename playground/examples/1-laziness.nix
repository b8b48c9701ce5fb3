# Nix evaluates a member only when it is needed.
# Open one in the result.
let
  fib = n:
    if n < 2 then n else fib (n - 1) + fib (n - 2);
  from = n: { head = n; tail = from (n + 1); };
  name = "Nix";
in
{
  greeting = "Hello, ${name}";
  numbers = builtins.genList fib 8;
  endless = from 1;
  noisy = builtins.trace "somebody looked" true;
  unfinished = throw "only an error if you open it";
}
