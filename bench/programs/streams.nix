# The sieve of primes on endless lazy streams.
let
  from = n: {
    head = n;
    tail = from (n + 1);
  };
  without =
    divisor: stream:
    if stream.head / divisor * divisor == stream.head then
      without divisor stream.tail
    else
      {
        inherit (stream) head;
        tail = without divisor stream.tail;
      };
  sieve = stream: {
    inherit (stream) head;
    tail = sieve (without stream.head stream.tail);
  };
  nth = n: stream: if n == 0 then stream.head else nth (n - 1) stream.tail;
in
{
  input = 60;
  run = n: nth n (sieve (from 2));
}
