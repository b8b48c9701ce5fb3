package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Engine;
import org.graalvm.polyglot.HostAccess;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Value;
import org.junit.jupiter.api.function.Executable;

/** What the tests share. Their contexts have one engine, since a new one takes seconds to start. */
final class Contexts {
  static final Engine ENGINE = Engine.create();

  /** Has every permission, and both Nix and JavaScript. */
  static final Context OPEN = open().build();

  static final String COUNT = "let count = n: if n == 0 then 0 else 1 + count (n - 1); in count";

  /** Calls {@code started}, and then would run for years in little memory. */
  static final String ENDLESS =
      """
      started: let split = n: if n == 0 then 1 else split (n - 1) + split (n - 1);
      in builtins.seq (started null) (split 60)
      """;

  private Contexts() {}

  static Context.Builder closed() {
    return Context.newBuilder().engine(ENGINE).allowHostAccess(HostAccess.ALL);
  }

  static Context.Builder open() {
    return closed().allowAllAccess(true).option("nix.DiskCache", "false");
  }

  static Value nix(String code) {
    return OPEN.eval("nix", code);
  }

  /** A host value as Nix's {@code toJSON} writes it. */
  static String json(Object value) {
    return nix("builtins.toJSON").execute(new Object[] {value}).asString();
  }

  /** The Nix error that {@code action} ends in, which must be of this kind and hold this text. */
  static PolyglotException assertNixError(String kind, String text, Executable action) {
    PolyglotException error = assertThrows(PolyglotException.class, action);
    assertTrue(error.isGuestException(), error::toString);
    assertFalse(error.isInternalError(), error::toString);
    assertTrue(error.getMessage().contains(text), error::getMessage);
    assertEquals(kind, error.getGuestObject().getMember("kind").asString(), error::getMessage);
    return error;
  }
}
