repo a "outputs = _: $LET"' let
  hello = drv "hello-1.0" // { meta.description = "Says hello"; };
  app = { type = "app"; program = "/bin/sh"; };
in {
  apps.${system} = { plain = app; described = app // { meta.description = "Runs"; }; };
  checks = { ${system}.hello = hello; a-b = { }; };
  defaultApp.${system} = app;
  defaultPackage.${system} = hello;
  defaultTemplate = { path = ./.; description = "Old"; };
  devShell.${system} = hello;
  devShells.${system}.default = drv "shell";
  formatter = { ${system} = hello; a-b = hello; };
  hydraJobs = { one = hello; deep.er = hello; };
  legacyPackages = { ${system} = { inherit hello; bad = throw "no"; set.a = hello; }; a-b.c = 1; };
  lib = throw "never evaluated";
  nixosConfigurations = { };
  nixosModule = { };
  nixosModules.a = throw "never evaluated";
  overlay = final: prev: { };
  overlays.default = final: prev: { };
  packages = { ${system}."a.b" = hello; a-b.other = hello; };
  templates.default = { path = ./.; description = "New"; };
};'
for flags in "" --legacy "--legacy --all-systems"; do
  nix flake show ./a $flags
  nix flake show ./a $flags --json
done
repo empty 'outputs = _: { packages.a-b = { }; };'
nix flake show ./empty
nix flake show ./empty --json
for output in 'packages = 1' 'apps.a-b.c = { }' 'templates.a = { }' 'hydraJobs.a = throw "no"'; do
  flake bad "outputs = _: { $output; };"
  nix flake show ./bad --json
done
