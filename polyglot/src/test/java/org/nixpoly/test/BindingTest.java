package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.nixpoly.test.Contexts.OPEN;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.json;
import static org.nixpoly.test.Contexts.nix;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.TypeLiteral;
import org.graalvm.polyglot.Value;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.nixpoly.Nix;

/** Encoding, sealed types and beans, and the objects that Nix hands back. */
@Timeout(120)
class BindingTest {
  enum Tier {
    GOLD {},
    PLAIN
  }

  record Everything(
      Optional<String> coupon,
      Optional<UUID> id,
      Map<Tier, Set<Long>> limits,
      List<Duration> waits,
      Path home,
      URI site,
      Instant since,
      LocalDate day,
      BigDecimal price,
      BigInteger count,
      float ratio,
      byte small,
      String größe) {}

  sealed interface Discount permits Percent, FixedAmount, Both, Simple {}

  record Percent(int rate) implements Discount {}

  record FixedAmount(int cents) implements Discount {}

  record Both(List<Discount> all, Optional<Integer> cents) implements Discount {}

  enum Simple implements Discount {
    FREE
  }

  sealed interface Outcome<T> permits Good, Bad {}

  record Good<T>(T value) implements Outcome<T> {}

  record Bad<T>(String value) implements Outcome<T> {}

  static class Named<T> {
    private T name;

    public T getName() {
      return name;
    }

    public void setName(T name) {
      this.name = name;
    }
  }

  static final class Pool extends Named<UUID> {
    public String label = "none";
    private int maxSize = 10;

    public int getMaxSize() {
      return maxSize;
    }

    public void setMaxSize(int size) {
      if (size < 1) {
        throw new IllegalArgumentException("a pool needs room");
      }
      maxSize = size;
    }

    public boolean isLarge() {
      return maxSize > 50;
    }
  }

  /** It has neither setters nor a constructor without parameters. */
  public static final class Backend {
    public final int load;

    Backend(int load) {
      this.load = load;
    }
  }

  /** One of its components has no form in Nix, and another fails. */
  public record Event(int size, Instant at, String secret) {
    @Override
    public String secret() {
      throw new IllegalStateException("not for rules");
    }
  }

  /** It is public, so that the polyglot API can read it. */
  public record Basket(String owner, List<Basket> inner, Map<String, Object> notes) {}

  private static final UUID ID = UUID.fromString("123e4567-e89b-12d3-a456-426614174000");

  /** Nix makes a new set, so that the host's own object cannot stand in for it. */
  private static <T> T copied(Object object, Class<T> type) {
    return Nix.decode(nix("builtins.mapAttrs (_: v: v)").execute(Nix.encode(OPEN, object)), type);
  }

  @Test
  void encodingIsTheInverseOfDecoding() {
    var all =
        new Everything(
            Optional.empty(),
            Optional.of(ID),
            Map.of(Tier.GOLD, Set.of(1L << 40)),
            List.of(Duration.ofSeconds(90)),
            Path.of("/srv/é"),
            URI.create("https://example.org/"),
            Instant.EPOCH,
            LocalDate.of(2024, 5, 17),
            new BigDecimal("19.90"),
            BigInteger.TEN,
            0.1f,
            (byte) -1,
            "é😀");
    assertEquals(all, copied(all, Everything.class));
    String rule =
        """
        a: a.coupon == null && a.id == "%s" && a.limits.GOLD == [ 1099511627776 ]
          && a.ratio == 0.1 && builtins.isPath a.home && a."größe" == "é😀"
        """;
    try (Context closed = Context.create("nix")) {
      assertTrue(
          closed.eval("nix", rule.formatted(ID)).execute(Nix.encode(closed, all)).asBoolean());
    }
    assertTrue(Nix.encode(OPEN, null).isNull());
    assertEquals("[1,2]", json(Nix.encode(OPEN, new int[] {1, 2})));
  }

  @Test
  void valuesAndContextsSurviveEncoding() {
    Value set = nix("{ f = n: n + 1; file = builtins.toFile \"a\" \"b\"; }");
    Value encoded = Nix.encode(OPEN, Nix.decode(set, Object.class));
    assertTrue(nix("s: s.f 1 == 2 && builtins.hasContext s.file").execute(encoded).asBoolean());
  }

  @Test
  void whatCannotBeEncodedSaysSo() {
    List<Object> ring = new ArrayList<>();
    ring.addAll(List.of(ring, ring));
    for (Object object : List.of(new Date(), Map.of(1, 2), ring, new Object())) {
      assertThrows(IllegalArgumentException.class, () -> Nix.encode(OPEN, object));
    }
    assertNixError("type", "64 bits", () -> Nix.encode(OPEN, List.of(BigInteger.TWO.pow(63))));
    assertNixError("type", "null byte", () -> Nix.encode(OPEN, Map.of("a\0", 1)));
  }

  @Test
  void nothingIsAlteredToFit() {
    Value shortOfADigit = nix("\"" + ID.toString().substring(1) + "\"");
    assertNixError("validation", "a UUID", () -> Nix.decode(shortOfADigit, UUID.class));
    assertNixError("validation", "range", () -> Nix.decode(nix("1.0e300"), float.class));
    Value twice = nix("{ maxSize = 1; max-size = 2; }");
    assertNixError("validation", "also given", () -> Nix.decode(twice, Pool.class));
  }

  @Test
  void sealedTypes() {
    String code =
        """
        { all = [ { rate = 5; } { type = "fixed-amount"; cents = 2; } "free" { cents = 3; } ]; }
        """;
    var parts =
        List.<Discount>of(new Percent(5), new FixedAmount(2), Simple.FREE, new FixedAmount(3));
    Discount both = new Both(parts, Optional.empty());
    assertEquals(both, Nix.decode(nix(code), Discount.class));
    assertEquals("{\"rate\":5,\"type\":\"Percent\"}", json(Nix.encode(OPEN, new Percent(5))));
    assertEquals(new Percent(5), copied(new Percent(5), Percent.class));
    assertEquals(both, copied(both, Discount.class));
    var outcome = new TypeLiteral<Outcome<UUID>>() {};
    Value good = nix("{ type = \"Good\"; value = \"" + ID + "\"; }");
    assertEquals(new Good<>(ID), Nix.decode(good, outcome));
    assertNixError("validation", "several", () -> Nix.decode(nix("{ value = \"\"; }"), outcome));
    assertNixError("validation", "no subtype", () -> Nix.decode(nix("{ a = 1; }"), Discount.class));
    Value unknown = nix("{ type = \"half\"; rate = 5; }");
    assertNixError("validation", "one of \"percent\"", () -> Nix.decode(unknown, Discount.class));
    assertNixError("validation", "\"percent\"", () -> Nix.decode(unknown, Percent.class));
  }

  @Test
  void beans() {
    Pool pool = Nix.decode(nix("{ max-size = 60; name = \"" + ID + "\"; }"), Pool.class);
    assertEquals(List.of(60, ID, "none"), List.of(pool.getMaxSize(), pool.getName(), pool.label));
    String expected = "{\"label\":\"none\",\"large\":true,\"maxSize\":60,\"name\":\"" + ID + "\"}";
    assertEquals(expected, json(Nix.encode(OPEN, pool)));
    assertNull(Nix.decode(nix("{ label = null; }"), Pool.class).label);
    assertNixError(
        "validation", "needs room", () -> Nix.decode(nix("{ maxSize = 0; }"), Pool.class));
    assertNixError(
        "validation", "no setter", () -> Nix.decode(nix("{ large = true; }"), Pool.class));
  }

  @Test
  void allMistakesComeAtOnce() {
    Value value = nix("{ all = [ { rate = \"5\"; } \"dear\" ];\n cents = 0.5; }");
    String message =
        assertNixError("validation", "3 values", () -> Nix.decode(value, Both.class)).getMessage();
    for (String path : List.of("'all[0].rate'", "'all[1]'", "'cents'")) {
      assertTrue(message.contains(path), message);
    }
  }

  @Test
  void nixHandsBackTheHostsOwnObjects() {
    List<Backend> backends = List.of(new Backend(3), new Backend(1));
    Value least = nix("all: builtins.head (builtins.sort (a: b: a.load < b.load) all)");
    assertSame(backends.get(1), Nix.decode(least.execute(backends), Backend.class));
    Value encoded = Nix.encode(OPEN, backends);
    assertSame(backends.get(1), Nix.decode(least.execute(encoded), Backend.class));
    Percent five = new Percent(5);
    for (String change : List.of("p: p // { rate = 6; }", "builtins.mapAttrs (n: v: v)")) {
      Value changed = nix(change).execute(Nix.encode(OPEN, five));
      assertTrue(five != Nix.decode(changed, Percent.class));
    }
    Value less = nix("p: removeAttrs p [ \"rate\" ]").execute(Nix.encode(OPEN, five));
    assertNixError("validation", "is missing", () -> Nix.decode(less, Percent.class));
  }

  @Test
  void theTimeLimitCoversAWholeDecoding() {
    try (Context context = Contexts.closed().option("nix.TimeLimit", "0.5").build()) {
      Value endless =
          context.eval(
              "nix", "let t = d: if d == 0 then 1 else builtins.genList (_: t (d - 1)) 10; in t 9");
      assertNixError("time-limit", "0.5 s", () -> Nix.decode(endless, Object.class));
    }
  }

  @Test
  void plainArgumentsOfThePolyglotApi() {
    Basket leaf = new Basket("é", List.of(), Map.of("n", 1L << 40, "t", Tier.GOLD));
    String one = "{\"inner\":[],\"notes\":{\"n\":1099511627776,\"t\":\"GOLD\"},\"owner\":\"é\"}";
    List<Basket> many = List.copyOf(Collections.nCopies(200, leaf));
    assertEquals("[" + (one + ",").repeat(199) + one + "]", json(many));
    Event event = new Event(2, Instant.EPOCH, "");
    assertEquals(2, nix("e: e.size").execute(event).asInt());
    assertSame(event, Nix.decode(nix("e: e").execute(event), Event.class));
    assertEquals("{\"GOLD\":15}", json(Map.of(Tier.GOLD, 15)));
    assertNixError("type", "same name", () -> json(Map.of(Tier.GOLD, 1, "GOLD", 2)));
    assertNixError("type", "not public", () -> json(new Percent(5)));
    try (Context closed = Context.create("nix")) {
      assertNixError("type", "allowHostAccess", () -> closed.eval("nix", "b: b").execute(leaf));
    }
  }

  @Test
  void javaScriptGetsRealStringsAndMustAwaitPromises() {
    String code =
        """
        {
          const nix = code => Polyglot.eval('nix', code), file = nix('{ f = /etc/shop.pem; }').f;
          const kind = action => { try { action(); } catch (error) { return error.kind; } };
          [file.length, file === '/etc/shop.pem', nix('builtins.isPath')(file),
            kind(() => nix('f: (f 1).banned or false')(async _ => ({banned: true}))),
            kind(() => nix('o: o.user ? a')({user: Promise.resolve(1)}))].join();
        }
        """;
    assertEquals("13,true,true,type,type", OPEN.eval("js", code).asString());
  }
}
