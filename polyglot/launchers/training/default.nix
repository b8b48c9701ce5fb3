# A little of everything, so that the start-up caches hold what typical evaluations need.
let
  inherit (builtins) attrNames filter foldl' genList listToAttrs;
  fibonacci = n: if n < 2 then n else fibonacci (n - 1) + fibonacci (n - 2);
  service = { name, port ? 80, ... }@given: given // { url = "http://${name}:${toString port}"; };
  numbers = genList (n: n * 3) 100;
in
rec {
  hot = fibonacci 20;
  sum = foldl' (a: b: a + b) 0 (filter (n: n / 2 * 2 == n) numbers);
  names = attrNames (listToAttrs (map (n: { name = "n${toString n}"; value = n; }) [ 1 2 ]));
  web = service { name = "web"; ratio = 0.5; };
  text = with web; ''
    ${url} ${builtins.toJSON web} ${builtins.hashString "sha256" name}
  '';
  parts = builtins.match "([a-z]+)://(.*)" web.url;
  parsed = builtins.fromJSON ''{ "list": [true, null] }'';
  caught = builtins.tryEval (assert web ? host; throw "no");
  package = (derivation { name = "a"; builder = "/bin/sh"; system = "x86_64-linux"; }).drvPath;
}
