package org.nixpoly.polyglot;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * A thread with a large stack, which runs one job at a time for a caller that waits.
 *
 * <p>Waking a parked thread takes longer than many a Nix call, so each side stays awake for a
 * moment before it parks. An idle thread ends, which gives its stack back.
 */
final class EvaluatorThread {
  private static final long STACK_BYTES = 1L << 30;
  private static final long AWAKE_NANOS =
      Runtime.getRuntime().availableProcessors() > 1 ? TimeUnit.MICROSECONDS.toNanos(50) : 0;
  private static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final Runnable RETIRED = () -> {};

  private final Thread thread = new Thread(null, this::serve, "nix-evaluator", STACK_BYTES);

  /** The running job, null while there is none, and in the end {@link #RETIRED}. */
  private final AtomicReference<Runnable> slot = new AtomicReference<>();

  private volatile Thread caller;
  private volatile boolean released;

  EvaluatorThread() {
    thread.setDaemon(true);
    thread.start();
  }

  /** Runs a job that throws nothing, and waits for it. False if this thread has ended. */
  boolean run(Runnable job) {
    caller = Thread.currentThread();
    if (!slot.compareAndSet(null, job)) {
      return false;
    }
    LockSupport.unpark(thread);
    await(() -> slot.get() != job || released, Long.MAX_VALUE);
    return true;
  }

  /** If the job itself calls this, it is about to wait for its caller, which is let go for good. */
  void releaseCallerIfCurrent() {
    if (Thread.currentThread() == thread) {
      released = true;
      LockSupport.unpark(caller);
    }
  }

  /** Ends the thread now, unless it is busy. */
  void retire() {
    if (slot.compareAndSet(null, RETIRED)) {
      LockSupport.unpark(thread);
    }
  }

  private void serve() {
    StackSize.declareLarge();
    while (true) {
      await(() -> slot.get() != null, IDLE_NANOS);
      slot.compareAndSet(null, RETIRED);
      Runnable job = slot.get();
      if (job == RETIRED) {
        return;
      }
      job.run();
      Thread.interrupted(); // An interrupt was meant for that job, not for the next.
      slot.set(null);
      LockSupport.unpark(caller);
    }
  }

  /** Waits until {@code done} or the timeout. An interrupt is kept for later. */
  private static void await(BooleanSupplier done, long timeoutNanos) {
    boolean interrupted = false;
    long start = System.nanoTime();
    for (long waited = 0; !done.getAsBoolean() && waited < timeoutNanos; ) {
      if (waited < AWAKE_NANOS) {
        Thread.onSpinWait(); // To yield would, on a busy machine, give away a whole time slice.
      } else {
        LockSupport.parkNanos(timeoutNanos - waited);
        interrupted |= Thread.interrupted();
      }
      waited = System.nanoTime() - start;
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
