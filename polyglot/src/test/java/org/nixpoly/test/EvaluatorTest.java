package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.nixpoly.test.Contexts.COUNT;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Currency;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.graalvm.polyglot.TypeLiteral;
import org.graalvm.polyglot.Value;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;
import org.nixpoly.Nix;
import org.nixpoly.NixError;
import org.nixpoly.NixEvaluator;
import org.nixpoly.NixSource;

/** Loading sources and calling typed functions. */
@Timeout(120)
class EvaluatorTest {
  record Config(String host, int port) {}

  record Money(long cents, Currency currency) {}

  /** Says that it has started, and then doubles its work for each unit of its argument. */
  private static final NixSource SPLIT =
      Nix.text(
          """
          let split = n: if n == 0 then 1 else split (n - 1) + split (n - 1);
          in n: if n < 50 then split n else builtins.trace "started" (split n)
          """);

  private static final BlockingQueue<String> TRACES = new LinkedBlockingQueue<>();
  private static final NixEvaluator NIX =
      Nix.newBuilder()
          .threads(2)
          .timeLimit(Duration.ofSeconds(3))
          .onTrace(EvaluatorTest::listen)
          .converter(Currency.class, String.class, Currency::getInstance, Currency::getCurrencyCode)
          .option("nix.Features", "pipe-operators")
          .build();

  private static void listen(String trace) {
    if (trace.equals("trace: refuse")) {
      throw new AssertionError(trace);
    }
    TRACES.add(trace);
  }

  @AfterAll
  static void close() {
    NIX.close();
    assertThrows(IllegalStateException.class, () -> NIX.load(Nix.text("1"), int.class));
  }

  private static NixError failure(String kind, Executable action) {
    NixError error = assertThrows(NixError.class, action);
    assertEquals(kind, error.kind(), error::render);
    return error;
  }

  private static <T> CompletableFuture<T> inThread(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, body -> new Thread(body).start());
  }

  @Test
  void aLoadReadsItsFolderAfreshAndNothingElse(@TempDir Path folder) throws IOException {
    Path config = Files.createDirectory(folder.resolve("config"));
    Files.writeString(
        config.resolve("default.nix"), "{ host }: { inherit host; port = import ./p.nix; }");
    for (int port : List.of(80, 81)) {
      Files.writeString(config.resolve("p.nix"), "" + port);
      assertEquals(
          new Config("a", port), NIX.load(Nix.file(config), Map.of("host", "a"), Config.class));
    }
    Files.writeString(folder.resolve("secret.nix"), "1");
    Path nosy = Files.writeString(config.resolve("nosy.nix"), "import ../secret.nix");
    failure("access", () -> NIX.load(Nix.file(nosy), int.class));
    failure("access", () -> NIX.load(Nix.text("import " + config + "/p.nix"), int.class));
    assertEquals("", NIX.load(Nix.text("\"PATH\" |> builtins.getEnv"), String.class));
  }

  @Test
  void anErrorHasItsPlaceAndItsSuggestions(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.toRealPath().resolve("a.nix"), "\n{ port = 1; }.prot");
    NixError error = failure("missing-attribute", () -> NIX.load(Nix.file(file), int.class));
    assertEquals(file + ":2:1", error.file() + ":" + error.line() + ":" + error.column());
    assertEquals(List.of("port"), error.suggestions());
    assertTrue(error.render().contains("2| { port = 1; }.prot"), error::render);
    assertTrue(error.getMessage().endsWith(file + ":2:1"), error::getMessage);
    NixSource wrong = Nix.text("[ { host = \"a\";\n port = \"80\"; } ]");
    error = failure("validation", () -> NIX.load(wrong, new TypeLiteral<List<Config>>() {}));
    assertEquals("[0].port 2", error.attribute() + " " + error.line());
    NixSource misspelt = Nix.text("{ host = \"a\"; prot = 80; }");
    error = failure("validation", () -> NIX.load(misspelt, Config.class));
    assertEquals(List.of("port"), error.suggestions());
    failure("type", () -> NIX.function(Nix.text("1"), String.class, String.class));
    failure("syntax", () -> NIX.function(Nix.text("a:"), String.class, String.class));
  }

  @Test
  void anErrorMayFollowTextOutsideAscii() {
    NixError error =
        failure("undefined-variable", () -> NIX.load(Nix.text("[ \"é日\" x ]"), Object.class));
    assertTrue(error.render().endsWith("|" + " ".repeat(9) + "^"), error::render);
    failure("syntax", () -> NIX.load(Nix.text("\"\uD800\""), String.class));
  }

  @Test
  void aListenersExceptionReachesItsOwnCall() {
    String code =
        "let f = n: if n == 0 then builtins.trace \"refuse\" 0 else 1 + f (n - 1); in f 500";
    assertThrows(AssertionError.class, () -> NIX.load(Nix.text(code), int.class));
    NixError error = failure("validation", () -> NIX.load(Nix.text(code), String.class));
    assertEquals("trace: refuse", error.getSuppressed()[0].getMessage());
    assertEquals(3000, NIX.load(Nix.text(COUNT + " 3000"), int.class));
  }

  @Test
  void aResultHoldsNothingLazy() {
    failure("validation", () -> NIX.load(Nix.text("{ f = n: n; }"), Object.class));
    assertThrows(IllegalArgumentException.class, () -> NIX.load(Nix.text("1"), Value.class));
  }

  @Test
  void convertersWorkBothWays() {
    NixSource rule =
        Nix.text(
            "m: { cents = 2 * m.cents; currency = { EUR = \"USD\"; }.${m.currency} or \"?\"; }");
    Function<Money, Money> exchange = NIX.function(rule, Money.class, Money.class);
    Money dollars = new Money(4, Currency.getInstance("USD"));
    assertEquals(dollars, exchange.apply(new Money(2, Currency.getInstance("EUR"))));
    assertEquals("currency", failure("validation", () -> exchange.apply(dollars)).attribute());
    var rates = new TypeLiteral<Map<Currency, Integer>>() {};
    var given = Map.of(dollars.currency(), 2);
    assertEquals(given, NIX.load(Nix.text("m: { inherit (m) USD; }"), given, rates));
  }

  @Test
  void manyThreadsShareAFunction() {
    Function<Integer, Integer> count = NIX.function(Nix.text(COUNT), Integer.class, Integer.class);
    Function<Integer, Integer> sum =
        from -> IntStream.range(from, from + 20).map(count::apply).sum();
    var sums = IntStream.range(0, 8).mapToObj(i -> inThread(() -> sum.apply(20 * i))).toList();
    assertEquals(159 * 80, sums.stream().mapToInt(CompletableFuture::join).sum());
  }

  @Test
  void aDeadlineStopsOneCall() throws InterruptedException {
    Function<Integer, Long> split = NIX.function(SPLIT, Integer.class, Long.class);
    var runaway = inThread(() -> failure("time-limit", () -> split.apply(60)));
    assertEquals("trace: started", TRACES.take());
    do {
      assertEquals(8, split.apply(3));
      Thread.sleep(20);
    } while (!runaway.isDone());
    assertTrue(runaway.join().getMessage().contains("3 s"));
    assertEquals(16, inThread(() -> split.apply(4)).join());
  }

  @Test
  void anInterruptStopsOneCallAndIsKept() throws InterruptedException {
    Function<Integer, Long> split = NIX.function(SPLIT, Integer.class, Long.class);
    var caller = new CompletableFuture<Thread>();
    var afterwards =
        inThread(
            () -> {
              caller.complete(Thread.currentThread());
              failure("cancelled", () -> split.apply(60));
              failure("cancelled", () -> split.apply(1));
              return Thread.interrupted() ? split.apply(3) : 0;
            });
    TRACES.take();
    caller.join().interrupt();
    assertEquals(8, afterwards.join());
  }

  @Test
  void closingStopsTheRunningCallsAndAListenerMayCallAgain() {
    var inner = new CompletableFuture<Function<Integer, Long>>();
    var answer = new CompletableFuture<Long>();
    NixEvaluator nix =
        Nix.newBuilder().threads(1).onTrace(text -> answer.complete(inner.join().apply(2))).build();
    inner.complete(nix.function(SPLIT, Integer.class, Long.class));
    var running = inThread(() -> failure("cancelled", () -> inner.join().apply(60)));
    assertEquals(4, answer.join());
    nix.close();
    running.join();
  }

  @Test
  void badOptionsAreRefused() {
    var builder = Nix.newBuilder();
    assertThrows(IllegalArgumentException.class, () -> builder.timeLimit(Duration.ZERO));
    assertThrows(IllegalArgumentException.class, builder.option("nix.Nothing", "1")::build);
  }
}
