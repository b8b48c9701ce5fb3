function lazy(compute) {
  let value;
  return () => (value ??= compute());
}

const fix = (f) => {
  const self = lazy(() => f(self));
  return self();
};
const extend = (base, overlay) => (final) => {
  const previous = base(final);
  return { ...previous, ...overlay(final, previous) };
};
const layer = (n) => (final, previous) => ({
  total: lazy(() => previous.total() + final().step() * n),
  [`layer${n}`]: lazy(() => previous.total()),
});

function run(count) {
  const layers = Array.from({ length: count }, (_, n) => layer(n));
  return fix(layers.reduce(extend, () => ({ total: () => 0, step: () => 3 }))).total();
}

({ input: 40, run });
