// The tests of the npm package run in one process, since each start of Pyodide takes seconds.

await import("./values.js");
await import("./errors.js");
await import("./files.js");
await import("./refresh.js");
await import("./language.js");
