// Plans the CI jobs for a change, by the rules in a Nix file:
//   build/bin/polyglot-js examples/javascript/plan.js examples/javascript/pipeline.nix src/main.py
const [rules = "examples/javascript/pipeline.nix", ...changed] = arguments;

const configure = Polyglot.evalFile("nix", rules);
const pipeline = configure({
  systems: ["linux", "macos"],
  isDocumentation: (file) => file.endsWith(".md"),
});

try {
  const jobs = pipeline.jobsFor(changed);
  let minutes = 0;
  for (const job of jobs) {
    console.log(JSON.stringify(job));
    minutes += job.minutes;
  }
  console.log(`${jobs.length} jobs, ${minutes} minutes`);
} catch (error) {
  console.log(`${error.message} (line ${error.line})`);
}
