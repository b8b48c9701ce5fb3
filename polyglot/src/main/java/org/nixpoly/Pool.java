package org.nixpoly;

import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.PolyglotException;
import org.nixpoly.polyglot.Gateway;
import org.nixpoly.polyglot.Script;
import org.nixpoly.polyglot.Terms;

/** Lends each call a context of its own, since only one thread can run in a context at a time. */
final class Pool {
  /** A place for one thread. Its context is made when the seat is first taken. */
  final class Seat {
    private final AtomicReference<Thread> holder = new AtomicReference<>();
    private final Map<Script, Object> scripts = new WeakHashMap<>();
    private Context context;
    private Throwable ofListener;
    Gateway gateway;

    /** The handle of a script's function, which each context evaluates once. */
    Object opened(Script script) {
      Object handle = scripts.get(script);
      if (handle == null) {
        handle = gateway.open(script);
        scripts.put(script, handle);
      }
      return handle;
    }

    private void start() {
      Context started = contexts.open();
      gateway = new Gateway(started, new Terms(terms.seconds(), this::trace, terms.isWatch()));
      synchronized (this) {
        context = started;
      }
      if (closed) {
        close();
      }
    }

    /** An exception cannot pass through Nix code, so it waits for the end of the call. */
    private void trace(String text) {
      try {
        terms.onTrace().accept(text);
      } catch (Throwable e) {
        ofListener = ofListener == null ? e : ofListener;
      }
    }

    private synchronized void close() {
      if (context != null) {
        context.close(true);
        context = null;
      }
    }
  }

  private final Contexts contexts;
  private final Terms terms;
  private final Seat[] seats;

  /** A context is entered most quickly by the thread that was last in it. */
  private final ThreadLocal<Integer> lastSeat = ThreadLocal.withInitial(() -> 0);

  /** Only a thread that finds no seat, or that frees one for such a thread, takes this lock. */
  private final ReentrantLock queue = new ReentrantLock();

  private final Condition freed = queue.newCondition();
  private volatile int waiting;
  private volatile boolean closed;

  Pool(Contexts contexts, int size, Terms terms) {
    this.contexts = contexts;
    this.terms = terms;
    seats = new Seat[size];
    for (int i = 0; i < size; i++) {
      seats[i] = new Seat();
    }
    seats[0].start();
  }

  Object use(Function<Seat, Object> work) {
    Thread thread = Thread.currentThread();
    if (closed) {
      throw new IllegalStateException("the evaluator is closed");
    } else if (thread.isInterrupted()) {
      throw NixError.interrupted();
    }
    Seat seat = seats[lastSeat.get()];
    if (!seat.holder.compareAndSet(null, thread) && (seat = anyFree(thread)) == null) {
      for (Seat own : seats) {
        if (own.holder.get() == thread) {
          return run(own, work); // A listener or a converter is calling, and must not wait.
        }
      }
      seat = awaitSeat(thread);
    }
    try {
      return run(seat, work);
    } finally {
      seat.holder.set(null);
      if (waiting > 0) {
        wakeOne();
      }
    }
  }

  /** Takes the first free seat, so that a context is made only if the others are in use. */
  private Seat anyFree(Thread thread) {
    for (int i = 0; i < seats.length; i++) {
      if (seats[i].holder.get() == null && seats[i].holder.compareAndSet(null, thread)) {
        lastSeat.set(i);
        return seats[i];
      }
    }
    return null;
  }

  private Seat awaitSeat(Thread thread) {
    queue.lock();
    try {
      waiting++;
      Seat seat = anyFree(thread);
      for (; seat == null; seat = anyFree(thread)) {
        freed.await();
      }
      return seat;
    } catch (InterruptedException e) {
      thread.interrupt();
      throw NixError.interrupted();
    } finally {
      waiting--;
      queue.unlock();
    }
  }

  private void wakeOne() {
    queue.lock();
    try {
      freed.signal();
    } finally {
      queue.unlock();
    }
  }

  /** A listener's exception takes the place of the call's result, or is added to its error. */
  private Object run(Seat seat, Function<Seat, Object> work) {
    Throwable ofOuterCall = seat.ofListener;
    seat.ofListener = null;
    try {
      Object result = unlessClosed(seat, work);
      return seat.ofListener == null ? result : Pool.<RuntimeException>rethrow(seat.ofListener);
    } catch (NixError e) {
      if (seat.ofListener != null && seat.ofListener != e) {
        e.addSuppressed(seat.ofListener);
      }
      throw e;
    } finally {
      seat.ofListener = ofOuterCall;
    }
  }

  /** A listener in another language of the JVM may throw checked exceptions. */
  @SuppressWarnings("unchecked")
  private static <E extends Throwable> Object rethrow(Throwable thrown) throws E {
    throw (E) thrown;
  }

  private Object unlessClosed(Seat seat, Function<Seat, Object> work) {
    try {
      if (seat.gateway == null) {
        seat.start();
      }
      return explained(seat, work);
    } catch (PolyglotException | IllegalStateException e) {
      if (closed) {
        throw new NixError("cancelled", "evaluation was cancelled by closing its evaluator", null);
      }
      throw e;
    }
  }

  private Object explained(Seat seat, Function<Seat, Object> work) {
    try {
      return work.apply(seat);
    } catch (PolyglotException e) {
      if (closed) {
        throw e;
      }
      if (e.isInternalError() || e.isResourceExhausted()) {
        seat.scripts.clear(); // Their values may have been left half evaluated.
      }
      // An interrupt also makes reading a file fail, which is no fault of the file.
      throw Thread.currentThread().isInterrupted() ? NixError.interrupted() : NixError.of(e);
    }
  }

  void close() {
    closed = true;
    for (Seat seat : seats) {
      seat.close();
    }
  }
}
