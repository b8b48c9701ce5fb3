/** The GraalVM language {@code nix}. It exports nothing: hosts use the polyglot API. */
module org.nixpoly {
  requires jdk.management;
  requires org.graalvm.polyglot;
  requires org.graalvm.truffle;

  provides com.oracle.truffle.api.provider.TruffleLanguageProvider with
      org.nixpoly.polyglot.NixLanguageProvider;
}
