# An overlay changes one package, and all that depends on it follows.
let
  fix = f: let self = f self; in self;
  extend = overlay: f: final: let previous = f final; in previous // overlay final previous;

  packages = final: {
    openssl.version = "3.4";
    curl = { version = "8.17"; uses = "openssl ${final.openssl.version}"; };
  };
  newer = final: previous: { openssl = previous.openssl // { version = "3.6"; }; };
in
{
  before = (fix packages).curl;
  after = (fix (extend newer packages)).curl;
}
