package org.nixpoly.polyglot;

import com.oracle.truffle.api.TruffleContext;
import com.oracle.truffle.api.TruffleSafepoint;
import com.oracle.truffle.api.TruffleSafepoint.Interrupter;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * A context's thread with a large stack, on which an evaluation goes on when its caller's is full.
 *
 * <p>The two threads call each other: the caller sends Nix code down, and the deep thread sends the
 * host's callbacks back up. Each serves the other's calls while it waits for its own answer. The
 * one that waits is outside the context, so single-threaded languages such as JavaScript can call
 * and be called. The deep thread ends when it has been idle for a while, which gives its stack
 * back.
 */
final class DeepStack {
  private static final long STACK_BYTES = 1L << 30;
  private static final long IDLE_NANOS = TimeUnit.SECONDS.toNanos(5);

  /**
   * Callbacks that nest more deeply would overflow the caller's stack, and stay on the deep one.
   */
  private static final int MOST_NESTED_CALLBACKS = 16;

  /** The message that the other thread will not answer, since the context is closed. */
  private static final Job CLOSED = new Job(null);

  private final TruffleContext context;
  private final Mailbox<Job> forCaller = new Mailbox<>();
  private final Mailbox<Job> forDeep = new Mailbox<>();
  private volatile Thread deep;
  private volatile boolean closed;

  /** Whether the deep thread has a job, which it is running or has put aside for a callback. */
  private boolean busy;

  private boolean wasStuck;
  private int callbacks;
  private Object outerContext;

  DeepStack(TruffleContext context) {
    this.context = context;
  }

  boolean isCurrent() {
    return Thread.currentThread() == deep;
  }

  boolean isBusy() {
    return busy;
  }

  boolean isCallerInterrupted() {
    return forCaller.isInterrupted();
  }

  /** Runs {@code work} on the deep thread, or in place if this thread cannot leave the context. */
  Object call(Supplier<Object> work) {
    if (isCurrent()) {
      return work.get();
    }
    boolean wasBusy = busy;
    Job job = new Job(work);
    try {
      busy = true;
      wasStuck = false;
      for (Job message = fromCaller(job); !message.done; ) {
        message = fromCaller(message.run());
      }
    } catch (CannotLeave e) {
      busy = wasBusy;
      wasStuck = true;
      return work.get();
    } finally {
      busy = wasBusy;
    }
    return job.outcome();
  }

  /** Runs host code on the thread that called Nix. */
  Object onCallersThread(Supplier<Object> work) {
    if (!isCurrent() || callbacks == MOST_NESTED_CALLBACKS) {
      return work.get();
    }
    Job job = new Job(work);
    callbacks++;
    try {
      for (Job message = fromDeep(job); !message.done; ) {
        message = fromDeep(message.run());
      }
    } finally {
      callbacks--;
    }
    return job.outcome();
  }

  /** What to tell the host after a stack overflow, or null if it could have done nothing. */
  String advice() {
    return wasStuck
        ? "Enter the context only once, so that Nix can move from this thread's stack to a larger."
        : null;
  }

  /** From now on the caller gets no answers. */
  void close() {
    closed = true;
    forCaller.offer(CLOSED);
  }

  boolean isClosed() {
    return closed;
  }

  /**
   * Lets the deep thread end, once the context is closed and its last caller has returned. If it
   * was waiting for a callback, it unwinds outside the context, and may keep Python's lock for
   * good.
   */
  void end() {
    forDeep.offer(CLOSED);
  }

  /** Sends a message down and waits for the next. No interrupt may come between the two. */
  private Job fromCaller(Job message) {
    TruffleSafepoint safepoint = TruffleSafepoint.getCurrent();
    boolean allowed = safepoint.setAllowSideEffects(false);
    boolean[] hasLeft = {false};
    try {
      return context.leaveAndEnter(
          null,
          closing,
          sent -> {
            hasLeft[0] = true;
            if (closed) {
              return CLOSED;
            }
            send(sent);
            return forCaller.take(Long.MAX_VALUE);
          },
          message);
    } catch (IllegalStateException e) {
      throw hasLeft[0] ? e : new CannotLeave();
    } finally {
      safepoint.setAllowSideEffects(allowed);
    }
  }

  private synchronized void send(Job message) {
    forDeep.offer(message);
    if (deep == null) {
      deep = new Thread(null, this::serve, "nix-evaluator", STACK_BYTES, false);
      deep.setDaemon(true);
      deep.start();
    }
  }

  private Job fromDeep(Job message) {
    TruffleSafepoint safepoint = TruffleSafepoint.getCurrent();
    boolean allowed = safepoint.setAllowSideEffects(false);
    try {
      context.leave(null, outerContext);
      forCaller.offer(message);
      Job next = forDeep.take(Long.MAX_VALUE);
      if (next != CLOSED && enterAgain(next)) {
        return next;
      }
      forDeep.offer(CLOSED); // The frames below may be waiting for callbacks too.
      throw new IllegalStateException("the context is closed");
    } finally {
      safepoint.setAllowSideEffects(allowed);
    }
  }

  /** If the context has been cancelled meanwhile, this tells the caller, and awaits the close. */
  private boolean enterAgain(Job next) {
    try {
      outerContext = context.enter(null);
      return true;
    } catch (RuntimeException | Error e) {
      for (Job message = next; message != CLOSED; message = forDeep.take(Long.MAX_VALUE)) {
        forCaller.offer(CLOSED);
      }
      return false;
    }
  }

  private void serve() {
    StackSize.declareLarge();
    for (Job job = awaitJob(); job != null; job = awaitJob()) {
      try {
        outerContext = context.enter(null);
        try {
          job.run();
        } finally {
          context.leave(null, outerContext);
        }
      } catch (RuntimeException | Error e) {
        job.fail(e);
      }
      Thread.interrupted(); // An interrupt was meant for that job, not for the next.
      forCaller.offer(job);
    }
  }

  private Job awaitJob() {
    Job job = forDeep.take(IDLE_NANOS);
    synchronized (this) {
      job = job == null ? forDeep.take(0) : job;
      if (job == null || job == CLOSED) {
        deep = null;
        return null;
      }
      return job;
    }
  }

  /**
   * Truffle stops the deep thread by itself, and the caller waits for that. But if that thread is
   * the one that closes the context, then it waits for the caller.
   */
  private final Interrupter closing =
      new Interrupter() {
        @Override
        public void interrupt(Thread caller) {
          if (isCurrent()) {
            forCaller.offer(CLOSED);
          }
        }

        @Override
        public void resetInterrupted() {}
      };

  /** A thread that has entered the context twice cannot leave it. */
  @SuppressWarnings("serial")
  private static final class CannotLeave extends RuntimeException {}

  /** A request for the other thread, and once it is done, the answer. */
  private static final class Job {
    private final Supplier<Object> work;
    private boolean done;
    private Object result;
    private Throwable failure;

    Job(Supplier<Object> work) {
      this.work = work;
      done = work == null;
    }

    Job run() {
      try {
        result = work.get();
        done = true;
      } catch (RuntimeException | Error e) {
        fail(e);
      }
      return this;
    }

    void fail(Throwable thrown) {
      failure = thrown;
      done = true;
    }

    Object outcome() {
      if (failure instanceof Error error) {
        throw error;
      } else if (failure instanceof RuntimeException exception) {
        throw exception;
      } else if (!done) {
        throw new IllegalStateException("the context is closed");
      }
      return result;
    }
  }
}
