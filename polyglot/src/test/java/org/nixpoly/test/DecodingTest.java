package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.nix;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.TypeLiteral;
import org.graalvm.polyglot.Value;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.nixpoly.Nix;

/** Decoding values into records, enums, {@code Optional}s and collections. */
@Timeout(300)
class DecodingTest {
  enum Mode {
    READ_ONLY,
    FULL
  }

  record Server(String host, int port, Mode mode, Optional<Double> maxLoad) {
    Server {
      if (port == 0) {
        throw new IllegalArgumentException("port 0 is reserved");
      }
    }
  }

  record Config(List<Server> servers, Map<String, Set<Long>> groups) {}

  record Pair<T>(T first, T[] rest) {}

  record Chain(Optional<Chain> next) {}

  record Job(Path home, Duration timeout, BigDecimal price, Value start, Object more) {}

  @Test
  void recordsEnumsAndCollections() {
    String code =
        """
        { servers = [
            { host = "a"; port = 80; mode = "read-only"; max-load = 2; }
            { host = "b"; port = 81; mode = "FULL"; maxLoad = null; }
            { host = "c"; port = 82; mode = "full"; } ];
          groups.web = [ 1 2 1 ]; }
        """;
    var servers =
        List.of(
            new Server("a", 80, Mode.READ_ONLY, Optional.of(2.0)),
            new Server("b", 81, Mode.FULL, Optional.empty()),
            new Server("c", 82, Mode.FULL, Optional.empty()));
    try (Context context = Contexts.closed().build()) {
      Config config = Nix.decode(context.eval("nix", code), Config.class);
      assertEquals(new Config(servers, Map.of("web", Set.of(1L, 2L))), config);
    }
  }

  @Test
  void genericTypesAndArrays() {
    var type = new TypeLiteral<Map<Mode, Pair<String>>>() {};
    var found = Nix.decode(nix("{ full = { first = \"a\"; rest = [ \"b\" ]; }; }"), type);
    assertEquals("a", found.get(Mode.FULL).first());
    assertArrayEquals(new String[] {"b"}, found.get(Mode.FULL).rest());
    assertArrayEquals(new int[] {1, 2}, Nix.decode(nix("[ 1 2 ]"), int[].class));
  }

  @Test
  void typesThatAreWrittenAsText() {
    String code =
        "{ home = /srv; timeout = \"PT5S\"; price = 0.1; start = n: n + 1; more.a = [ 1 null ]; }";
    Job job = Nix.decode(nix(code), Job.class);
    assertEquals(Path.of("/srv"), job.home());
    assertEquals(Duration.ofSeconds(5), job.timeout());
    assertEquals(new BigDecimal("0.1"), job.price());
    assertEquals(2, job.start().execute(1).asInt());
    assertEquals("{a=[1, null]}", job.more().toString());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          port = "80"; mode = "full";         | [0].port | 3 | an integer but found a string: "80"
          port = 80.0; mode = "full";         | [0].port | 3 | an integer but found a float
          port = null; mode = "full";         | [0].port | 3 | an integer but found null
          port = 4294967296; mode = "full";   | [0].port | 3 | from -2147483648 to 2147483647
          port = 80; mode = "half";           | [0].mode | 3 | one of "read-only", "full"
          port = 80; mode = "full"; prot = 1; | [0].prot | 3 | Server has no component 'prot'
          port = 80;                          | [0].mode | 2 | this required attribute is missing
          port = 0; mode = "full";            | [0]      | 2 | port 0 is reserved
          """)
  void errorsNameTheAttributeAndItsPlace(String members, String path, int line, String text) {
    Value value = nix("{ groups = { };\n servers = [ { host = \"a\";\n" + members + " } ]; }");
    var error = assertNixError("validation", text, () -> Nix.decode(value, Config.class));
    assertNixError("validation", "'servers" + path + "'", () -> Nix.decode(value, Config.class));
    assertEquals(line, error.getSourceLocation().getStartLine());
  }

  @Test
  void partOfASet() {
    Value value = nix("{ servers = [ ]; groups = { }; other = throw \"unused\"; }");
    assertEquals(new Config(List.of(), Map.of()), Nix.decodeKnown(value, Config.class));
  }

  @Test
  void otherFailures() {
    assertNixError("validation", "expected a set", () -> Nix.decode(nix("1"), Chain.class));
    assertNixError("throw", "no", () -> Nix.decode(nix("{ next = throw \"no\"; }"), Chain.class));
    Value endless = nix("let chain = { next = chain; }; in chain");
    assertNixError("validation", "levels deep", () -> Nix.decode(endless, Chain.class));
    assertThrows(IllegalArgumentException.class, () -> Nix.decode(nix("1"), Thread.class));
  }
}
