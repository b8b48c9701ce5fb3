package org.nixpoly.polyglot;

import com.oracle.truffle.api.TruffleContext;
import com.oracle.truffle.api.TruffleLanguage.Env;
import com.oracle.truffle.api.TruffleSafepoint.Interrupter;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;

/**
 * Runs evaluations on a stack that is large enough for them.
 *
 * <p>An ordinary Java thread holds some 200 interpreted Python calls, and Nix code needs tens of
 * thousands. A caller that has a large stack evaluates by itself, at no cost. Any other hands the
 * work to an {@link EvaluatorThread}, if the context allows threads. Nothing is ever tried on the
 * small stack first: after an overflow, traces and callbacks would have to run again.
 *
 * <p>The caller leaves the context while that thread is in it. Only one of the two is ever inside,
 * so single-threaded languages such as JavaScript can call and be called.
 */
final class DeepStack {
  private final TruffleContext context;
  private final boolean threadsAllowed;
  private final ReentrantLock turn = new ReentrantLock();
  private volatile EvaluatorThread thread;

  DeepStack(Env env) {
    context = env.getContext();
    threadsAllowed = env.isCreateThreadAllowed();
  }

  Object call(Supplier<Object> work) {
    if (!threadsAllowed || StackSize.isLarge()) {
      return work.get();
    }
    Job job = new Job(work);
    try {
      context.leaveAndEnter(null, job, this::handOver, job);
    } catch (IllegalStateException e) {
      if (job.started) {
        throw e;
      }
      return work.get(); // A thread that has entered the context twice cannot leave it.
    }
    return job.outcome();
  }

  private Void handOver(Job job) {
    job.started = true;
    turn.lock();
    try {
      while (thread == null || !thread.run(job)) {
        thread = new EvaluatorThread();
      }
      return null;
    } finally {
      turn.unlock();
    }
  }

  /** What to tell the host if this thread's stack overflows, or null if it is large already. */
  String advice() {
    if (StackSize.isLarge()) {
      return null;
    }
    String remedy =
        threadsAllowed
            ? "enter the context only once, so that Nix can move to a larger one"
            : "let Nix make a larger one with Context.Builder.allowCreateThread(true)";
    return "The calling thread's stack is small: " + remedy + ", or start Java with -Xss1g.";
  }

  void close() {
    if (thread != null) {
      thread.retire();
    }
  }

  private final class Job implements Runnable, Interrupter {
    private final Supplier<Object> work;
    private boolean started;
    private Object result;
    private Throwable failure;

    Job(Supplier<Object> work) {
      this.work = work;
    }

    @Override
    public void run() {
      try {
        Object previous = context.enter(null);
        try {
          result = work.get();
        } finally {
          context.leave(null, previous);
        }
      } catch (RuntimeException | Error e) {
        failure = e;
      }
    }

    /**
     * Truffle stops the other thread by itself, and the caller waits for that. But if a callback
     * closes the context, then it is the other thread that waits for the caller.
     */
    @Override
    public void interrupt(Thread caller) {
      if (thread != null) {
        thread.releaseCallerIfCurrent();
      }
    }

    @Override
    public void resetInterrupted() {}

    Object outcome() {
      if (failure instanceof Error error) {
        throw error;
      }
      if (failure instanceof RuntimeException exception) {
        throw exception;
      }
      return result;
    }
  }
}
