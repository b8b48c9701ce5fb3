const compose = (f) => (g) => (x) => f(g(x));
const pipe = (start) => (steps) => steps.reduce((value, step) => step(value), start);
const scale = (factor) => (x) => x * factor;
const shift = (offset) => (x) => x + offset;
const isEven = (x) => x % 2 === 0;
const sum = (list) => list.reduce((total, x) => total + x, 0);

const run = (list) =>
  pipe(list)([
    (xs) => xs.map(compose(shift(1))(scale(3))),
    (xs) => xs.filter(isEven),
    (xs) => xs.map(scale(5)),
    sum,
  ]);

({ input: Array.from({ length: 2000 }, (_, i) => i), run });
