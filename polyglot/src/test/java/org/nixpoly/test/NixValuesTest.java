package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.nix;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.graalvm.polyglot.TypeLiteral;
import org.graalvm.polyglot.Value;
import org.junit.jupiter.api.Test;

/** Nix values, as Java sees them. */
class NixValuesTest {
  @Test
  void scalars() {
    assertEquals(2, nix("1 + 1").as(Object.class));
    assertEquals(2.5, nix("5 / 2.0").asDouble());
    assertEquals(2.0, nix("2.0").as(Object.class));
    assertTrue(nix("1 < 2").asBoolean());
    assertFalse(nix("true").isNumber());
    assertTrue(nix("null").isNull());
  }

  @Test
  void integersKeep64Bits() {
    assertEquals(Long.MAX_VALUE, nix("9223372036854775807").asLong());
    assertEquals(Long.MIN_VALUE, nix("-9223372036854775807 - 1").as(Object.class));
    assertEquals(Long.MAX_VALUE, nix("n: n + 1").execute(Long.MAX_VALUE - 1).asLong());
    assertEquals(List.of(1, 1L << 32), nix("[ 1 4294967296 ]").as(List.class));
  }

  @Test
  void textCrossesAsUtf8() {
    assertEquals("é€😀", nix("\"é€😀\"").asString());
    assertEquals(9, nix("builtins.stringLength").execute("é€😀").asInt());
    assertEquals(1, nix("{ \"é😀\" = 1; }").getMember("é😀").asInt());
  }

  @Test
  void bytesThatAreNotUtf8SurviveTheRoundTrip() {
    Value half = nix("builtins.substring 0 1 \"é\"");
    assertEquals("\uFFFD", half.asString());
    assertEquals("é", nix("half: half + builtins.substring 1 1 \"é\"").execute(half).asString());
  }

  @Test
  void aMemberHandedBackIsTheSameMember() {
    Value config =
        nix("rec { all = [ (x: x) { a = throw \"x\"; } ]; has = x: builtins.elem x all; }");
    for (int index = 0; index < 2; index++) {
      Value member = config.getMember("all").getArrayElement(index);
      assertTrue(config.invokeMember("has", member).asBoolean());
    }
  }

  @Test
  void aStringHandedBackKeepsItsContext() {
    Value stored = nix("builtins.toFile \"a\" \"text\"");
    Value hasContext = nix("builtins.hasContext");
    assertTrue(stored.asString().startsWith("/nix/store/"));
    assertTrue(hasContext.execute(stored).asBoolean());
    assertTrue(hasContext.execute(stored.asString()).asBoolean());
    assertFalse(hasContext.execute(new String(stored.asString())).asBoolean());
    Function<String, String> same = text -> text;
    assertTrue(nix("f: s: builtins.hasContext (f s)").execute(same, stored).asBoolean());
  }

  @Test
  void aPathIsTextAndStaysAPath() {
    assertEquals("/a/c", nix("/a/b/../c").asString());
    assertEquals("path", nix("builtins.typeOf").execute(nix("/a")).asString());
  }

  @Test
  void aSetHasExactlyItsOwnKeys() {
    Value set = nix("{ b = 1; attrs = 2; __class__ = 3; \"\" = 4; }");
    assertEquals(List.of("", "__class__", "attrs", "b"), List.copyOf(set.getMemberKeys()));
    assertEquals(3, set.getMember("__class__").asInt());
    assertFalse(set.hasMember("origin"));
    assertFalse(set.hasMember("\uD800"));
    assertNull(set.getMember("missing"));
    assertFalse(set.canExecute() || set.hasArrayElements());
    assertThrows(UnsupportedOperationException.class, () -> set.putMember("b", 2));
  }

  @Test
  void setsAndListsStayLazy() {
    Value set = nix("{ good = 1 + 1; bad = throw \"no\"; list = [ (throw \"no\") (2 + 3) ]; }");
    assertEquals(3, set.getMemberKeys().size());
    assertTrue(set.hasMember("bad"));
    assertTrue(set.toString().contains("bad = «thunk»"), set::toString);
    assertEquals(2, set.getMember("good").asInt());
    Value list = set.getMember("list");
    assertEquals(2, list.getArraySize());
    assertEquals(5, list.getArrayElement(1).asInt());
    assertThrows(ArrayIndexOutOfBoundsException.class, () -> list.getArrayElement(2));
    assertThrows(UnsupportedOperationException.class, () -> list.setArrayElement(1, 0));
  }

  @Test
  void endlessStructuresCanBeWalked() {
    Value stream = nix("let from = n: { head = n; tail = from (n + 1); }; in from 0");
    for (int i = 0; i < 100; i++) {
      stream = stream.getMember("tail");
    }
    assertEquals(100, stream.getMember("head").asInt());
  }

  @Test
  void longListsAreReadInAnyOrder() {
    Value squares = nix("builtins.genList (n: n * n) 1500");
    for (int i = 1499; i >= 0; i -= 7) {
      assertEquals(i * i, squares.getArrayElement(i).asInt());
    }
  }

  @Test
  void iteration() {
    Value iterator = nix("[ \"a\" (\"b\" + \"c\") ]").getIterator();
    assertEquals("a", iterator.getIteratorNextElement().asString());
    assertEquals("bc", iterator.getIteratorNextElement().asString());
    assertFalse(iterator.hasIteratorNextElement());
  }

  @Test
  void argumentsApplyOneAfterAnother() {
    Value digits = nix("a: b: c: d: e: f: toString [ a b c d e f ]");
    assertEquals("1 2 3 4 5 6", digits.execute(1, 2, 3, 4, 5, 6).asString());
    assertEquals(
        "1 2 3 4 5 6", digits.execute(1).execute().execute(2, 3, 4, 5).execute(6).asString());
    assertNixError("type", "not a function but an integer", () -> nix("a: a").execute(1, 2));
  }

  @Test
  void aFunctorIsBothSetAndFunction() {
    Value adder = nix("{ step = 2; __functor = self: n: n + self.step; }");
    assertEquals(2, adder.getMember("step").asInt());
    assertEquals(5, adder.execute(3).asInt());
  }

  @Test
  void methodCalls() {
    Value set = nix("{ add = a: b: a + b; one = 1; }");
    assertTrue(set.canInvokeMember("add"));
    assertFalse(set.canInvokeMember("one") || set.canInvokeMember("missing"));
    assertEquals(3, set.invokeMember("add", 1, 2).asInt());
    assertThrows(UnsupportedOperationException.class, () -> set.invokeMember("one", 1));
  }

  @Test
  void mapsAndLists() {
    Map<?, ?> map = nix("{ a = [ 1 \"x\" null ]; b.c = true; }").as(Map.class);
    assertEquals(Arrays.asList(1, "x", null), new ArrayList<>((List<?>) map.get("a")));
    assertEquals(Map.of("c", true), new HashMap<>((Map<?, ?>) map.get("b")));
    assertEquals(List.of(1L, 2L), nix("[ 1 2 ]").as(new TypeLiteral<List<Long>>() {}));
    assertArrayEquals(new int[] {1, 2}, nix("[ 1 2 ]").as(int[].class));
  }

  public interface Service {
    int port();

    String url(String host, String path);
  }

  @Test
  void interfaces() {
    Service service =
        nix("rec { port = 80; url = host: path: \"${host}:${toString port}${path}\"; }")
            .as(Service.class);
    assertEquals(80, service.port());
    assertEquals("a:80/b", service.url("a", "/b"));
    var add = nix("a: b: a + b").as(new TypeLiteral<BiFunction<Integer, Integer, Integer>>() {});
    assertEquals(3, add.apply(1, 2));
  }

  @Test
  void aValueIsEqualToItself() {
    Value set = nix("let shared = { }; in { a = shared; b = shared; c = { x = 1; }; }");
    assertEquals(set.getMember("a"), set.getMember("b"));
    assertNotEquals(set.getMember("a"), set.getMember("c"));
  }
}
