function quicksort(list) {
  if (list.length <= 1) return list;
  const pivot = list[0];
  const rest = list.slice(1);
  const less = quicksort(rest.filter((x) => x < pivot));
  return less.concat([pivot], quicksort(rest.filter((x) => x >= pivot)));
}

function random(count, seed) {
  return Array.from({ length: count }, () => {
    seed = (seed * 1103515245n + 12345n) % 2147483647n;
    return Number(seed) | 0;
  });
}

({ input: random(400, 42n), run: (list) => quicksort(list).reduce((sum, x) => x - sum, 0) });
