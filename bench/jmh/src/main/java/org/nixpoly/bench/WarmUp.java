package org.nixpoly.bench;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.function.Supplier;

/**
 * Warms a call up until it is steady, which JMH's fixed count cannot do. Level times alone would
 * not tell: a function stays on one level for as long as its next tier takes to compile. So the
 * process's other threads, the compilers, must be idle as well.
 */
final class WarmUp {
  private static final long SECOND = 1_000_000_000L;
  private static final int STEADY_SECONDS = 4;
  private static final double LEVEL = 1.10;
  private static final double IDLE_CORES = 1.25;

  private static Object latest; // Since this keeps each result, the JIT cannot drop a call.

  private WarmUp() {}

  /** Returns the seconds that passed before the steady ones began. */
  static int untilSteady(Supplier<Object> call, int mostSeconds) {
    var calls = new ArrayDeque<Long>();
    int seconds = 0;
    while (seconds < mostSeconds && !isLevel(calls)) {
      long cpu = cpuTime();
      long start = System.nanoTime();
      long count = 0;
      for (; System.nanoTime() - start < SECOND; count++) {
        latest = call.get();
      }
      seconds++;
      calls.addLast(count);
      if (cpuTime() - cpu > IDLE_CORES * (System.nanoTime() - start)) {
        calls.clear();
      } else if (calls.size() > STEADY_SECONDS) {
        calls.removeFirst();
      }
    }
    return isLevel(calls) ? seconds - STEADY_SECONDS : seconds;
  }

  private static boolean isLevel(ArrayDeque<Long> calls) {
    return calls.size() == STEADY_SECONDS
        && Collections.max(calls) <= LEVEL * Collections.min(calls);
  }

  private static long cpuTime() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toNanos();
  }
}
