mkdir -p "$NIX_CONF_DIR" "$HOME/.config/nix"
system='--impure --expr builtins.currentSystem'
echo 'system = of-system' >"$NIX_CONF_DIR/nix.conf"
nix eval $system
printf '# A comment\ninclude more.conf\n!include missing.conf\n' >"$HOME/.config/nix/nix.conf"
echo 'system = of-user' >"$HOME/.config/nix/more.conf"
nix eval $system
echo 'system = listed-first' >first.conf
echo 'system = listed-second' >second.conf
NIX_USER_CONF_FILES=$ROOT/first.conf:$ROOT/second.conf nix eval $system
NIX_CONFIG="$NIX_CONFIG
system = of-environment" nix eval $system
nix --option system of-flag eval $system
nix eval $system --option no-such-setting 1
nix eval --expr 1 --build-cores 1 --no-net --relaxed-sandbox
nix eval --expr '1 |> toString'
nix --extra-experimental-features pipe-operators eval --expr '1 |> toString'

flake piped 'nixConfig.extra-experimental-features = [ "pipe-operators" ];
  outputs = _: import ./outputs.nix;'
echo '{ n = 1 |> toString; }' >piped/outputs.nix
nix eval ./piped#n
nix eval ./piped#n --accept-flake-config

nix
nix flake
nix nonsense
nix eval --nonsense
nix flake lock --no-write-lock-file
nix flake new
