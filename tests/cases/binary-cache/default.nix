# C++ Nix built `outer`, and wrote and signed the folder `cache`, with a key that was then dropped:
#   nix copy --to "file://$PWD/cache?secret-key=KEY" --file . outer
let
  build = name: script: derivation {
    inherit name;
    system = "x86_64-linux";
    builder = "/bin/sh";
    args = [ "-c" "PATH=/usr/bin:/bin; ${script}" ];
  };
in
rec {
  inner = build "inner" "echo 42 > $out";
  outer = build "outer" "mkdir $out; ln -s ${inner} $out/link; printf ${inner} > $out/name";
}
