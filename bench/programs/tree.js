function build(depth, label) {
  if (depth === 0) return null;
  return { label, left: build(depth - 1, 2 * label), right: build(depth - 1, 2 * label + 1) };
}

const sum = (tree) => (tree === null ? 0 : sum(tree.left) + tree.label + sum(tree.right));

({ input: 11, run: (depth) => sum(build(depth, 1)) });
