const indices = (count) => Array.from({ length: count }, (_, i) => i);

const isSafe = (placed) => (column) =>
  indices(placed.length).every((other) => {
    const gap = placed[other] - column;
    return gap !== 0 && gap !== placed.length - other && gap !== other - placed.length;
  });

function solve(size, rows) {
  if (rows === 0) return [[]];
  return solve(size, rows - 1).flatMap((placed) =>
    indices(size)
      .filter(isSafe(placed))
      .map((column) => placed.concat([column])),
  );
}

({ input: 6, run: (size) => solve(size, size).length });
