package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.nixpoly.test.Contexts.COUNT;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.closed;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.proxy.ProxyExecutable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Moving from the caller's stack to a deep one, in a context that may not create threads. */
@Timeout(120)
class StacksTest {
  private static final ByteArrayOutputStream TRACES = new ByteArrayOutputStream();
  private static final Context CONTEXT = closed().err(TRACES).build();

  /** Calls {@code f} below {@code n} levels. */
  private static final String BELOW =
      "let below = f: n: if n == 0 then f null else 0 + below f (n - 1); in below";

  @AfterAll
  static void close() {
    CONTEXT.close();
  }

  private static <T> T onStack(int kilobytes, Supplier<T> task) {
    return CompletableFuture.supplyAsync(
            task, body -> new Thread(null, body, "caller", kilobytes * 1024L).start())
        .join();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        COUNT + " 3000",
        COUNT + " 240 + 2760",
        "foldl' (sum: n: sum + n) 0 (genList (_: 1) 3000)",
        "(foldl' (f: _: n: 1 + f n) (n: n) (genList (n: n) 3000)) 0",
        "stringLength (toJSON (nest 1499)) - 0",
        "if nest 2000 == nest 2000 && !(nest 300 < nest 300) then deepSeq (nest 2000) 3000 else 0",
        "let s = n: if n == 0 then 0 else head (sort (a: b: a < b) [ 9000 (1 + s (n - 1)) ]); in s 3000",
      })
  void recursionOfEachKindIsDeep(String code) {
    String nest = "with builtins; let nest = n: if n == 0 then [ ] else [ (nest (n - 1)) ]; in ";
    assertEquals(3000, onStack(1024, () -> CONTEXT.eval("nix", nest + code).asInt()));
  }

  /** After the callback, a call could not start again if its stack were smaller than it seemed. */
  @ParameterizedTest
  @ValueSource(ints = {200, 512, 4096})
  void aThreadMayHaveAnySize(int kilobytes) {
    ProxyExecutable one = arguments -> 1;
    String code = "f: f null + (" + COUNT + ") " + kilobytes;
    assertEquals(
        kilobytes + 1, onStack(kilobytes, () -> CONTEXT.eval("nix", code).execute(one).asInt()));
  }

  @Test
  void aCallerMayUseMoreOfItsStackThanItDidAtFirst() {
    Value count = CONTEXT.eval("nix", COUNT);
    Supplier<Integer> call = () -> count.execute(3000).asInt();
    assertEquals(6000, onStack(1024, () -> call.get() + nearTheEnd(call, new int[1])));
  }

  /** Fills the stack, and calls {@code task} with about a seventh of it left. */
  private static int nearTheEnd(Supplier<Integer> task, int[] frames) {
    int own = ++frames[0];
    try {
      return nearTheEnd(task, frames);
    } catch (StackOverflowError e) {
      if (own > frames[0] * 6 / 7) {
        throw e;
      }
      return task.get();
    }
  }

  @Test
  void aTraceThatCannotBeWrittenLeavesTheContextUsable() {
    OutputStream broken =
        new OutputStream() {
          @Override
          public void write(int value) throws IOException {
            throw new IOException("full");
          }
        };
    try (Context context = closed().err(broken).build()) {
      Value below = context.eval("nix", "(" + BELOW + ") (_: builtins.trace 1 1)");
      assertNixError("type", "full", () -> below.execute(500));
      assertEquals(3000, context.eval("nix", COUNT + " 3000").asInt());
    }
  }

  @Test
  void deeplyNestedSourceCompilesAtAnyDepth() {
    String sum = "(1 + ".repeat(400) + "x" + ")".repeat(400);
    Value below = CONTEXT.eval("nix", "x: (" + BELOW + ") (_: " + sum + ")").execute(1);
    assertEquals(401, below.execute(35).asInt());
  }

  @Test
  void callbacksStayOnTheCallersThread() {
    List<Thread> seen = new ArrayList<>();
    ProxyExecutable note = arguments -> seen.add(Thread.currentThread()) ? 1 : 0;
    Value below = CONTEXT.eval("nix", BELOW);
    ProxyExecutable again = arguments -> below.execute(note, 500);
    for (int depth : List.of(0, 2000)) {
      assertEquals(2, below.execute(note, depth).asInt() + below.execute(again, depth).asInt());
    }
    assertEquals(4, seen.size());
    assertEquals(Set.of(Thread.currentThread()), Set.copyOf(seen));
  }

  @Test
  void endlessRecursionThroughACallbackOverflows() {
    Value step = CONTEXT.eval("nix", "f: (" + BELOW + ") f 100");
    ProxyExecutable[] again = {null};
    again[0] = arguments -> step.execute(again[0]);
    assertNixError("stack-overflow", "stack overflow", () -> step.execute(again[0]));
  }

  @Test
  void errorsCrossBetweenTheStacks() {
    Value below = CONTEXT.eval("nix", BELOW);
    RuntimeException thrown = new IllegalStateException();
    ProxyExecutable failing =
        arguments -> {
          throw thrown;
        };
    var error = assertThrows(PolyglotException.class, () -> below.execute(failing, 500));
    assertSame(thrown, error.asHostException());
    Value thrower = CONTEXT.eval("nix", "_:\n throw \"deep\"");
    error = assertNixError("throw", "deep", () -> below.execute(thrower, 500));
    assertEquals(2, error.getSourceLocation().getStartLine());
    Value attempt = CONTEXT.eval("nix", "below: f: (builtins.tryEval (below f 500)).success");
    assertFalse(attempt.execute(below, thrower).asBoolean());
  }

  /** Each element crosses the end of the caller's stack, which would make the call start again. */
  @Test
  void nothingThatTheHostHasSeenIsRepeated() {
    String loop =
        "builtins.foldl' (sum: _: sum + (" + COUNT + ") 100) 0 (builtins.genList (n: n) 50)";
    assertEquals(5000, CONTEXT.eval("nix", loop).asInt());
    assertEquals(5000, CONTEXT.eval("nix", "builtins.trace \"once\" (" + loop + ")").asInt());
    assertEquals("trace: once\n", TRACES.toString());
    int[] calls = {0};
    ProxyExecutable next = arguments -> ++calls[0];
    assertEquals(5001, CONTEXT.eval("nix", "next: next null + " + loop).execute(next).asInt());
  }

  /** Its trials cross the end of the stack, and the last callback rules out a new start. */
  @Test
  void aLongLoopKeepsItsAccumulatorShallow() {
    String loop =
        """
        one: done: let go = n: sum: if n == 0 then done n + sum else go (n - 1) (one n + sum);
        in go 100000 0
        """;
    ProxyExecutable done = arguments -> 0;
    Value one = CONTEXT.eval("nix", "_: 1");
    assertEquals(100_000, CONTEXT.eval("nix", loop).execute(one, done).asInt());
  }

  @Test
  void aCallbackFromTheDeepStackMayCloseItsContext() {
    Context context = closed().build();
    context.initialize("js");
    ProxyExecutable close =
        arguments -> {
          context.close(true);
          return 0;
        };
    Value below = context.eval("nix", BELOW);
    assertTrue(
        assertThrows(PolyglotException.class, () -> below.execute(close, 500)).isCancelled());
  }
}
