package org.nixpoly.polyglot;

import com.oracle.truffle.api.ThreadLocalAction;
import com.oracle.truffle.api.TruffleLanguage.Env;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.nixpoly.polyglot.Bridge.Entry;

/**
 * Watches a context's calls for the time limit, the memory limit, interrupts and changed files.
 *
 * <p>Python would use a thread of its own, which a context may forbid and JavaScript does not
 * tolerate. Here a timer that runs no guest code looks at the running call, and when there is
 * cause, has the evaluating thread itself tell {@code nixpoly/bridge/limits.py}. The timer runs
 * while calls keep coming, so a short call only notes when it began.
 */
final class Limits {
  private static final long PERIOD_MILLIS = 10;
  private static final int IDLE_TICKS = 100;
  private static final ScheduledThreadPoolExecutor TIMER = newTimer();

  /** How long a call of {@code NixEvaluator}'s may compile code without that being counted. */
  private static final long MOST_LOADING_NANOS = TimeUnit.SECONDS.toNanos(60);

  /** How often the call of a watch is checked, so that it can look for changes. */
  private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  private final Env env;
  private final Bridge bridge;
  private final DeepStack stack;
  private final double secondsByOption;
  private final boolean limitsMemory;
  private final AtomicBoolean ticking = new AtomicBoolean();
  private volatile Call running;
  private Future<Void> check = CompletableFuture.completedFuture(null);
  private int idleTicks;

  Limits(Env env, Bridge bridge, DeepStack stack) {
    this.env = env;
    this.bridge = bridge;
    this.stack = stack;
    secondsByOption = NixOptions.timeLimit(env.getOptions());
    limitsMemory = NixOptions.limitsMemory(env.getOptions());
  }

  private final class Call {
    final Thread caller = Thread.currentThread();
    final boolean hasTerms;
    final boolean isWatch;
    final double seconds;
    final long start = System.nanoTime();
    final long baseline = limitsMemory ? usedMemory() : 0;
    volatile long lastCheck = start;
    volatile long loadedNanos;
    volatile long loadingSince;
    volatile int loads;
    volatile boolean wasInterrupted;
    boolean wasChecked;

    Call(Terms terms) {
      hasTerms = terms != null;
      isWatch = hasTerms && terms.isWatch();
      seconds = terms == null || terms.seconds() == 0 ? secondsByOption : terms.seconds();
    }

    double elapsedSeconds() {
      long now = System.nanoTime();
      long loading = (loads > 0 ? now - loadingSince : 0) + loadedNanos;
      return (now - start - Math.min(loading, MOST_LOADING_NANOS)) / 1e9;
    }

    /** Truffle clears a thread's flag whenever that thread blocks, so this remembers it. */
    boolean isInterrupted() {
      if (hasTerms && (caller.isInterrupted() || stack.isCallerInterrupted())) {
        wasInterrupted = true;
      }
      return wasInterrupted;
    }

    boolean needsCheck() {
      return limitsMemory
          || isInterrupted()
          || seconds > 0 && elapsedSeconds() >= seconds
          || isWatch && System.nanoTime() - lastCheck >= LOOK_NANOS;
    }
  }

  static long usedMemory() {
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  /** Starts the clock. The terms are null for a call through the polyglot API. */
  void begin(Terms terms) {
    if (terms != null || secondsByOption > 0 || limitsMemory) {
      running = new Call(terms);
      if (!ticking.get() && ticking.compareAndSet(false, true)) {
        tickLater();
      }
    }
  }

  void end() {
    Call call = running;
    if (call != null) {
      running = null;
      if (call.wasChecked) {
        bridge.call(Entry.RESET_LIMITS);
      }
      if (call.wasInterrupted) {
        call.caller.interrupt();
      }
    }
  }

  /** Python has begun or ended compiling or importing. Those nest. */
  void noteLoading(boolean begins) {
    Call call = running;
    if (call == null || !call.hasTerms) {
      return;
    }
    call.isInterrupted(); // The locks of Python's imports would clear the flag.
    if (begins && call.loads == 0) {
      call.loadingSince = System.nanoTime();
    } else if (!begins && call.loads == 1) {
      call.loadedNanos += System.nanoTime() - call.loadingSince;
    }
    call.loads += begins ? 1 : -1;
  }

  private void tickLater() {
    TIMER.schedule(this::tick, PERIOD_MILLIS, TimeUnit.MILLISECONDS);
  }

  private void tick() {
    Call call = running;
    idleTicks = call == null ? idleTicks + 1 : 0;
    if (idleTicks > IDLE_TICKS) {
      idleTicks = 0;
      ticking.set(false);
      if (running == null || !ticking.compareAndSet(false, true)) {
        return;
      }
    }
    tickLater();
    if (call != null && call.needsCheck() && check.isDone()) {
      check = env.submitThreadLocal(null, new Check());
    }
  }

  private final class Check extends ThreadLocalAction {
    Check() {
      super(true, false);
    }

    @Override
    protected void perform(Access access) {
      Call call = running;
      if (call != null && (access.getThread() == call.caller || stack.isCurrent())) {
        call.wasChecked = true;
        call.lastCheck = System.nanoTime();
        bridge.call(
            Entry.CHECK_LIMITS,
            call.seconds,
            call.elapsedSeconds(),
            call.baseline,
            call.isInterrupted());
      }
    }
  }

  private static ScheduledThreadPoolExecutor newTimer() {
    var timer =
        new ScheduledThreadPoolExecutor(
            1,
            ticks -> {
              Thread thread = new Thread(null, ticks, "nix-limits", 0, false);
              thread.setDaemon(true);
              return thread;
            });
    timer.setKeepAliveTime(1, TimeUnit.SECONDS);
    timer.allowCoreThreadTimeOut(true);
    return timer;
  }
}
