package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.nixpoly.test.Contexts.OPEN;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.json;
import static org.nixpoly.test.Contexts.nix;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.proxy.ProxyArray;
import org.graalvm.polyglot.proxy.ProxyExecutable;
import org.graalvm.polyglot.proxy.ProxyObject;
import org.junit.jupiter.api.Test;

/** Java's values, as Nix sees them. */
class HostValuesTest {
  public enum Stage {
    LIVE
  }

  public record Server(String name, List<Integer> ports) {}

  public static final class Account {
    public final String owner = "root";

    public int add(int a, int b) {
      return a + b;
    }

    public String greeting() {
      return "hello";
    }
  }

  private static String typeOf(Object value) {
    return nix("builtins.typeOf").execute(new Object[] {value}).asString();
  }

  @Test
  void scalars() {
    for (Object integer : List.of((byte) 1, (short) 1, 1, 1L, BigInteger.ONE)) {
      assertEquals("int", typeOf(integer));
    }
    assertEquals("float", typeOf(2.0));
    assertEquals("float", typeOf(2.0f));
    assertEquals("path", typeOf(Path.of("a")));
    assertEquals("[null,true,\"c\",\"LIVE\"]", json(Arrays.asList(null, true, 'c', Stage.LIVE)));
  }

  @Test
  void collections() {
    assertEquals("[1,2]", json(new int[] {1, 2}));
    assertEquals("[1,4294967296]", json(new long[] {1, 1L << 32}));
    assertEquals("[0.5]", json(new double[] {0.5}));
    assertEquals("[1,\"a\",[]]", json(new Object[] {1, "a", List.of()}));
    assertEquals("[1,2,3]", json(List.of(1L, 2, 3L)));
    assertEquals("[\"a\",\"b\"]", json(new TreeSet<>(List.of("b", "a"))));
    assertEquals("{\"a\":{\"é\":[1]}}", json(Map.of("a", Map.of("é", List.of(1)))));
    assertEquals("{\"a\":[1]}", json(ProxyObject.fromMap(Map.of("a", ProxyArray.fromArray(1)))));
  }

  @Test
  void objects() {
    assertEquals("{\"name\":\"a\",\"ports\":[80]}", json(new Server("a", List.of(80))));
    Value use = nix("a: \"${a.greeting null} ${a.owner} ${toString (a.add 1 2)}\"");
    assertEquals(
        Set.of("add", "greeting", "owner"), nix("a: a").execute(new Account()).getMemberKeys());
    assertEquals("hello root 3", use.execute(new Account()).asString());
  }

  @Test
  void partsAreReadOnlyWhenNeededAndOnlyOnce() {
    List<Long> read = new ArrayList<>();
    ProxyArray array =
        new ProxyArray() {
          @Override
          public Object get(long index) {
            read.add(index);
            return index;
          }

          @Override
          public void set(long index, Value value) {}

          @Override
          public long getSize() {
            return 10;
          }
        };
    Value use = nix("l: builtins.length l + builtins.elemAt l 3 + builtins.elemAt l 3");
    assertEquals(16, use.execute(array).asInt());
    assertEquals(List.of(3L), read);
    assertEquals(1, nix("s: s.a").execute(Map.of("a", 1, "b", Instant.EPOCH)).asInt());
  }

  @Test
  void cyclesAreFine() {
    Map<String, Object> ring = new HashMap<>(Map.of("name", "ring"));
    ring.put("next", ring);
    assertEquals("ring", nix("s: s.next.next.name").execute(ring).asString());
  }

  @Test
  void functions() {
    Function<Integer, Integer> twice = n -> 2 * n;
    BiFunction<Integer, Integer, Integer> add = Integer::sum;
    ProxyExecutable name = arguments -> arguments[0].getMember("name");
    Supplier<String> constant = () -> "same";
    assertEquals("[2,4]", json(nix("f: map f [ 1 2 ]").execute(twice)));
    assertEquals(6, nix("f: builtins.foldl' f 0 [ 1 2 3 ]").execute(add).asInt());
    assertEquals("[11,12]", json(nix("f: map (f 10) [ 1 2 ]").execute(add)));
    assertEquals("a", nix("f: f { name = \"a\"; rest = throw \"no\"; }").execute(name).asString());
    assertEquals("same", nix("f: f null").execute(constant).asString());
    assertEquals("lambda", typeOf(twice));
    assertNixError(
        "type",
        "refused its arguments",
        () -> nix("f: f 1 \"2\"").execute(nix("a: a.add").execute(new Account())));
  }

  @Test
  void aHostExceptionComesBackAsItself() {
    IllegalStateException thrown = new IllegalStateException("from Java");
    ProxyExecutable failing =
        arguments -> {
          throw thrown;
        };
    Value set = nix("f: { a = (builtins.tryEval (f 1)).success; }").execute(failing);
    for (int attempt = 0; attempt < 2; attempt++) {
      PolyglotException error = assertThrows(PolyglotException.class, () -> set.getMember("a"));
      assertSame(thrown, error.asHostException());
    }
  }

  @Test
  void aNixErrorPassesThroughACallback() {
    ProxyExecutable through = arguments -> arguments[0].execute(1);
    Value attempt = nix("f: (builtins.tryEval (f (_: throw \"inner\"))).success");
    assertFalse(attempt.execute(through).asBoolean());
    assertNixError("throw", "inner", () -> nix("f: f (_: throw \"inner\")").execute(through));
  }

  @Test
  void whatNixCannotHoldIsAClearError() {
    assertNixError("type", "64-bit integer", () -> json(BigInteger.TWO.pow(63)));
    assertNixError("type", "java.math.BigDecimal", () -> json(new BigDecimal("0.1")));
    assertNixError("type", "java.time.Instant", () -> json(List.of(Instant.EPOCH)));
    assertNixError("type", "key 1 is not a string", () -> json(Map.of(1, 2)));
    assertNixError("type", "lone surrogate", () -> json("\uD800"));
    assertNixError("type", "null byte", () -> json("a\0"));
  }

  @Test
  void bindingsAreVariables() {
    Value bindings = OPEN.getBindings("nix");
    bindings.putMember("bound", Map.of("port", 80));
    try {
      assertEquals(81, nix("bound.port + 1").asInt());
      bindings.putMember("bound", Map.of("port", 90));
      assertEquals(91, nix("bound.port + 1").asInt());
    } finally {
      bindings.removeMember("bound");
    }
    assertNixError("undefined-variable", "'bound'", () -> nix("bound.port + 1"));
  }
}
