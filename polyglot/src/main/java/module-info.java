/** The GraalVM language {@code nix}. Hosts use the polyglot API, and {@link org.nixpoly.Nix}. */
module org.nixpoly {
  requires jdk.management;
  requires transitive org.graalvm.polyglot;
  requires org.graalvm.truffle;

  exports org.nixpoly;

  provides com.oracle.truffle.api.provider.TruffleLanguageProvider with
      org.nixpoly.polyglot.NixLanguageProvider;
}
