// time_node.js [EXPRESSION]: prints its value, and on standard error the seconds that it took once
// the evaluator was ready. Without one, it only starts Pyodide and adds.

const [expression] = process.argv.slice(2);
if (expression === undefined) {
  const { loadPyodide } = await import("pyodide");
  console.log((await loadPyodide()).runPython("1 + 1"));
} else {
  const { createEvaluator } = await import("../build/node/package/node.js");
  const nix = await createEvaluator({ trusted: true });
  const start = performance.now();
  console.log(JSON.stringify(nix.eval(expression)));
  console.error((performance.now() - start) / 1000);
}
