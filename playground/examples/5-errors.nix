# An error is marked where it happened.
let
  server = { host = "localhost"; port = 8080; };
in
"${server.host}:${toString server.prot}"
