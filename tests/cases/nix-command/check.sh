check() {
  flake a "outputs = _: $LET { $1; };"
  shift
  grep -o 'in {.*' a/flake.nix
  nix flake check --no-build ./a "$@"
}
for output in packages checks devShells; do
  check "$output"'.${system}.a = drv "a"'
  check "$output"'.${system}.a = 1'
done
check 'packages.a-b.a = throw "no"'
check 'packages.a-b.a = throw "no"' --all-systems
check 'packages.nosystem = { }'
check 'packages.${system} = { a = throw "no"; b = 1; }' --keep-going
check 'packages.${system}.a = drv "a b"'
check 'formatter.${system} = drv "a"; defaultPackage.${system} = drv "a"'
check 'formatter.${system} = { }'
check 'devShell.${system} = "a"'
check 'legacyPackages.${system} = throw "no"'
check 'legacyPackages.nosystem = { }'
check 'apps.${system}.a = { type = "app"; program = "${drv "a"}/bin/a"; }'
check 'apps.${system}.a = { type = "app"; program = drv "a"; }'
check 'apps.${system}.a = { type = "app"; program = "a"; more = 1; }'
check 'apps.${system}.a = { type = "app"; program = "a"; meta.description = 1; }'
check 'defaultApp.${system} = { program = "a"; }'
check 'overlays = { a = final: prev: { }; b = _: _: { }; c = _final: 1; }'
check 'overlays.a = self: super: { }'
check 'overlay = { final }: { }'
check 'overlay = map'
check 'nixosModules = { a = 1; b = { c = throw "no"; }; }'
check 'nixosModules.a = throw "no"'
check 'nixosConfigurations.a.config.system.build.toplevel = drv "a"'
check 'nixosConfigurations.a.config.system.build.toplevel = 1'
check 'nixosConfigurations.a = { }'
check 'hydraJobs.a.b = drv "a"'
check 'hydraJobs = drv "a"'
check 'hydraJobs.a = 1'
check 'templates.a = { path = ./.; description = "A"; welcomeText = "B"; }'
check 'templates.a = { path = ./missing; description = "A"; }'
check 'templates.a = { path = ./.; }'
check 'defaultTemplate = { path = ./.; description = "A"; more = 1; }'
check 'bundlers.${system}.a = x: x'
check 'bundlers.${system}.a = 1'
check 'lib.a = throw "no"; unknown.a = throw "no"'
check 'unknown = throw "no"'
check 'packages.${system}.a = import (drv "a")'
