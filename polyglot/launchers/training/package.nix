{ lib, mkDerivation, pname, version ? "1.0", inputs ? [ ], static ? false }:

mkDerivation (final: {
  inherit pname version;
  outputs = [ "out" "dev" ];
  src = derivation {
    name = "${pname}-${final.version}.tar.gz";
    system = "builtin";
    builder = "builtin:fetchurl";
    outputHashAlgo = "sha256";
    outputHash = builtins.hashString "sha256" pname;
  };
  buildInputs = map (input: input.dev or input) inputs;
  configureFlags = [ "--prefix=${placeholder "out"}" ]
    ++ lib.optionals static [ "--enable-static" "--disable-shared" ]
    ++ lib.optionals (lib.versionAtLeast version "1.5") [ "--without-legacy" ];
  postInstall = ''
    mkdir -p "$out/share/doc/${pname}"
    for file in ''${docs[@]}; do
      install -m 644 "$file" ${lib.quote "share/doc/${pname}"}
    done
  '' + lib.optionalString (!static) "rm -f $out/lib/*.a\n";
  meta = with lib; {
    description = "Package ${toString (head (splitString "\\." version))} of the training set";
    platforms = genAttrs [ "x86_64-linux" "aarch64-darwin" ] (hasPrefix "x86");
  };
})
