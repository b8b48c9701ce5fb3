const zero = () => (x) => x;
const successor = (n) => (f) => (x) => f(n(f)(x));
const times = (m) => (n) => (f) => m(n(f));
const numeral = (k) => (k === 0 ? zero : successor(numeral(k - 1)));

({ input: 50, run: (k) => times(numeral(k))(numeral(k))((x) => x + 1)(0) });
