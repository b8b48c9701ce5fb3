package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.nixpoly.test.Contexts.COUNT;
import static org.nixpoly.test.Contexts.ENDLESS;
import static org.nixpoly.test.Contexts.OPEN;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.closed;
import static org.nixpoly.test.Contexts.nix;
import static org.nixpoly.test.Contexts.open;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Source;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.proxy.ProxyExecutable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Deep recursion, stopping an evaluation, and several threads and contexts. */
@Timeout(300)
class ThreadsTest {
  /** A thread of the default size, which ends with the task. */
  private static <T> CompletableFuture<T> inThread(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, body -> new Thread(body).start());
  }

  private static PolyglotException stopped(Context context, Runnable stop) throws Exception {
    CountDownLatch running = new CountDownLatch(1);
    ProxyExecutable started =
        arguments -> {
          running.countDown();
          return null;
        };
    Value set =
        context.eval("nix", "started: { slow = (" + ENDLESS + ") started; }").execute(started);
    var outcome =
        inThread(() -> assertThrows(PolyglotException.class, () -> set.getMember("slow")));
    running.await();
    stop.run();
    return outcome.get();
  }

  private static void interrupt(Context context) {
    assertDoesNotThrow(() -> context.interrupt(Duration.ofMinutes(1)));
  }

  @Test
  void recursionIsDeepOnAnOrdinaryThread() {
    assertEquals(10_000, inThread(() -> nix(COUNT + " 10000").asInt()).join());
  }

  @Test
  void callbacksRunOnceAtAnyDepth() {
    AtomicInteger calls = new AtomicInteger();
    ProxyExecutable one = arguments -> Math.min(calls.incrementAndGet(), 1);
    Value sum = nix("one: let go = n: if n == 0 then 0 else one n + go (n - 1); in go");
    assertEquals(5000, inThread(() -> sum.execute(one, 5000).asInt()).join());
    assertEquals(5000, calls.get());
  }

  @Test
  void recursionMayPassThroughJava() {
    Value step = nix("back: n: if n == 0 then 0 else 1 + back (n - 1)");
    ProxyExecutable back =
        new ProxyExecutable() {
          @Override
          public Object execute(Value... arguments) {
            return step.execute(this, arguments[0]);
          }
        };
    assertEquals(5000, inThread(() -> step.execute(back, 5000).asInt()).join());
  }

  @Test
  void aThreadMayEnterTheContextItself() {
    Value count = nix(COUNT);
    OPEN.enter();
    try {
      assertEquals(5000, count.execute(5000).asInt());
      OPEN.enter();
      try {
        assertEquals(10, count.execute(10).asInt());
      } finally {
        OPEN.leave();
      }
    } finally {
      OPEN.leave();
    }
  }

  @ParameterizedTest
  @CsvSource({"true", "false"})
  void interruptAndClose(boolean threads) throws Exception {
    Context context = closed().allowCreateThread(threads).build();
    for (int attempt = 0; attempt < 3; attempt++) {
      assertTrue(stopped(context, () -> interrupt(context)).isInterrupted());
      assertEquals(3, context.eval("nix", COUNT + " 3").asInt());
    }
    assertTrue(stopped(context, () -> context.close(true)).isCancelled());
  }

  @Test
  void anInterruptedValueCanBeReadAgain() throws Exception {
    try (Context context = open().build()) {
      CountDownLatch running = new CountDownLatch(1);
      ProxyExecutable depth =
          arguments -> {
            boolean first = running.getCount() == 1;
            running.countDown();
            return first ? 60 : 2;
          };
      String code =
          """
          depth: let split = n: if n == 0 then 1 else split (n - 1) + split (n - 1);
          in rec { inner = split (depth null); outer = inner + 1; }
          """;
      Value set = context.eval("nix", code).execute(depth);
      var outcome =
          inThread(() -> assertThrows(PolyglotException.class, () -> set.getMember("outer")));
      running.await();
      Thread.sleep(200); // So that the callback has returned.
      interrupt(context);
      assertTrue(outcome.get().isInterrupted());
      assertEquals(5, set.getMember("outer").asInt());
    }
  }

  @Test
  void aCallbackMayCloseItsContext() {
    Context context = open().build();
    ProxyExecutable close =
        arguments -> {
          context.close(true);
          return null;
        };
    Value endless = context.eval("nix", ENDLESS);
    assertTrue(assertThrows(PolyglotException.class, () -> endless.execute(close)).isCancelled());
  }

  @Test
  void threadsShareAContext() {
    try (Context context = open().build()) {
      Value counts = context.eval("nix", "builtins.genList (" + COUNT + ") 400");
      Supplier<Long> sum =
          () -> LongStream.range(0, 400).map(i -> counts.getArrayElement(i).asLong()).sum();
      for (var each : List.of(inThread(sum), inThread(sum), inThread(sum))) {
        assertEquals(399 * 200, each.join());
      }
    }
  }

  @Test
  void contextsOfOneEngineAreApartButCanExchangeValues() {
    try (Context other = open().option("nix.System", "riscv64-none").build()) {
      Source system = Source.create("nix", "builtins.currentSystem");
      assertEquals("riscv64-none", other.eval(system).asString());
      assertNotEquals("riscv64-none", OPEN.eval(system).asString());
      Value theirs = other.eval("nix", "{ count = " + COUNT + "; bad = throw \"theirs\"; }");
      assertEquals(5000, nix("set: set.count 5000").execute(theirs).asInt());
      assertNixError("throw", "theirs", () -> nix("set: set.bad").execute(theirs));
    }
  }
}
