const fib = (f) => (n) => (n < 2 ? n : f(f)(n - 1) + f(f)(n - 2));

({ input: 20, run: fib(fib) });
