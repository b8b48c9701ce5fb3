# A project's test matrix, and the rule for which jobs a change needs.
{ systems, isDocumentation }:
let
  job = system: python: {
    name = "test-${system}-${python}";
    minutes = if system == "macos" then 20 else 10;
  };
in
rec {
  pythons = [ "3.11" "3.13" ];
  jobs = builtins.concatMap (system: map (job system) pythons) systems;

  jobsFor = files:
    if files == [ ] then throw "the change touches no file"
    else if builtins.all isDocumentation files then [ { name = "spelling"; minutes = 1; } ]
    else jobs;
}
