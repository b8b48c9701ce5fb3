function steps(n, count) {
  for (; n !== 1; count++) n = n % 2 === 0 ? n / 2 : 3 * n + 1;
  return count;
}

function run(limit) {
  let sum = 0;
  for (let n = limit; n > 0; n--) sum += steps(n, 0);
  return sum;
}

({ input: 300, run });
