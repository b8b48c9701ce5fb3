package org.nixpoly.polyglot;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;

/**
 * Holds at most one message for one thread.
 *
 * <p>Waking a parked thread takes longer than many a Nix call, so the thread stays awake for a
 * moment before it parks.
 */
final class Mailbox<T> {
  private static final long AWAKE_NANOS =
      Runtime.getRuntime().availableProcessors() > 1 ? TimeUnit.MICROSECONDS.toNanos(50) : 0;

  private final AtomicReference<T> slot = new AtomicReference<>();
  private volatile Thread waiting;
  private volatile boolean interrupted;

  /** Returns false if the box is full. */
  boolean offer(T message) {
    boolean accepted = slot.compareAndSet(null, message);
    LockSupport.unpark(waiting);
    return accepted;
  }

  /** Waits for a message, and returns null at the timeout. An interrupt is kept for later. */
  T take(long timeoutNanos) {
    waiting = Thread.currentThread();
    long start = System.nanoTime();
    for (long waited = 0; slot.get() == null && waited < timeoutNanos; ) {
      if (waited < AWAKE_NANOS) {
        Thread.onSpinWait(); // To yield would, on a busy machine, give away a whole time slice.
      } else {
        LockSupport.parkNanos(timeoutNanos - waited);
        interrupted |= Thread.interrupted();
      }
      waited = System.nanoTime() - start;
    }
    waiting = null;
    if (interrupted) {
      Thread.currentThread().interrupt();
      interrupted = false;
    }
    return slot.getAndSet(null);
  }

  /** Whether the thread that is waiting has been interrupted, which its own flag does not show. */
  boolean isInterrupted() {
    return interrupted;
  }
}
