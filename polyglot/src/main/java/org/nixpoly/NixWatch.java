package org.nixpoly;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.nixpoly.binding.Decoders;
import org.nixpoly.binding.Mode;
import org.nixpoly.polyglot.Flat;
import org.nixpoly.polyglot.Gateway;
import org.nixpoly.polyglot.Script;
import org.nixpoly.polyglot.Terms;

/**
 * Loads a source again after each change. Get one from {@link NixEvaluator#watch(NixSource, Class,
 * Consumer, Consumer) NixEvaluator.watch}.
 *
 * <p>A watch has a daemon thread of its own, which evaluates and calls the listeners, one call at a
 * time. What a listener throws goes to that thread's uncaught exception handler, and the watch goes
 * on. So it does after any error, such as a missing file or the time limit. An exception from a
 * constructor or a converter that marks no mistake is the cause of an error of kind {@code
 * callback}. The watch also has a context of its own, which the builder's {@code threads} does not
 * count.
 *
 * <p>It looks for changes 20 times a second, and less often if looking takes long. It goes by names
 * and content, so an editor may save by renaming, and a link may be switched. The passing of time
 * is no change, and a jar is taken not to change. A folder on the class path is watched, but a
 * change there evaluates everything again.
 *
 * <p>A save during a run cancels that run, which delivers nothing. The next run is left alone for
 * longer, so a file that never rests cannot prevent every value. A value may equal the one before.
 * A trace is passed on only when its expression is evaluated, but the warnings that still hold are
 * repeated.
 */
public final class NixWatch implements AutoCloseable {
  /** Who is told of each value, of each error, and of the end. */
  record Listeners(
      Consumer<Object> onValue, Consumer<? super NixError> onError, Consumer<NixWatch> onClose) {}

  private static final long LEAST_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** Waiting spends no more than a sixth of its time on checks. */
  private static final int PAUSE_PER_CHECK = 5;

  /** An editor may save a file in several steps. */
  private static final long SETTLING_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  private static final long PAUSE_AFTER_FAULT_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Decoders.Reader reader;
  private final Listeners listeners;
  private final CountDownLatch wakeUp = new CountDownLatch(1);

  /**
   * The watch's own context, since incremental evaluation would slow all else in it. This is null
   * after {@link #close}, so that a closed watch keeps no memory.
   */
  private final AtomicReference<Pool> pool = new AtomicReference<>();

  private boolean hasDropped;

  NixWatch(Contexts contexts, Terms terms, Decoders.Reader reader, Listeners listeners) {
    this.reader = reader;
    this.listeners = listeners;
    Consumer<String> onTrace = terms.onTrace();
    pool.set(new Pool(contexts, 1, new Terms(terms.seconds(), text -> tell(onTrace, text), true)));
  }

  void start(Script script, Flat argument) {
    Object watched = use(gateway -> gateway.watch(script, argument, reader.plan()));
    Thread thread = new Thread(null, () -> follow(watched), "nix-watch", 0, false);
    thread.setDaemon(true);
    thread.start();
  }

  /**
   * Ends the watch, stops its evaluation, and frees its context. Any thread may call this, and so
   * may a listener. It does not wait for a listener that is being called.
   */
  @Override
  public void close() {
    Pool open = pool.getAndSet(null);
    if (open != null) {
      wakeUp.countDown();
      open.close();
      listeners.onClose.accept(this);
    }
  }

  private boolean isOpen() {
    return pool.get() != null;
  }

  private void follow(Object watched) {
    while (isOpen()) {
      reload(watched);
      awaitChange(watched);
    }
  }

  /**
   * An error that is out of date already is dropped, since it may come from a file that was half
   * saved. That is not done twice in a row, or a file that never rests would hide every error.
   */
  private void reload(Object watched) {
    NixError error;
    try {
      tell(
          listeners.onValue,
          use(g -> reader.decode(g, g.reload(watched, reader.plan()), Mode.DETACHED)));
      hasDropped = false;
      return;
    } catch (NixError e) {
      error = e;
    } catch (Throwable e) {
      error = new NixError("callback", "the value could not be decoded: " + e, e);
    }
    boolean isOutdated = check(watched) == Check.CHANGED;
    if (!isOutdated || !error.kind().equals("cancelled")) {
      hasDropped = isOutdated && !hasDropped;
      if (!hasDropped) {
        tell(listeners.onError, error);
      }
    }
  }

  private void awaitChange(Object watched) {
    Check found = Check.SAME;
    // One slow check, as during a collection of garbage, does not lengthen the pause.
    for (long took = 0, tookBefore = 0; found == Check.SAME && isOpen(); ) {
      pause(Math.max(LEAST_PAUSE_NANOS, PAUSE_PER_CHECK * Math.min(took, tookBefore)));
      tookBefore = took;
      long start = System.nanoTime();
      found = check(watched);
      took = System.nanoTime() - start;
    }
    pause(found == Check.FAILED ? PAUSE_AFTER_FAULT_NANOS : SETTLING_NANOS);
  }

  /** A check may fail, as for lack of memory. Then only evaluating again can tell. */
  private enum Check {
    SAME,
    CHANGED,
    FAILED
  }

  private Check check(Object watched) {
    try {
      return (boolean) use(gateway -> gateway.hasChanged(watched)) ? Check.CHANGED : Check.SAME;
    } catch (RuntimeException | Error e) {
      return Check.FAILED;
    }
  }

  private Object use(Function<Gateway, Object> work) {
    Pool open = pool.get();
    if (open == null) {
      throw new IllegalStateException("the watch is closed");
    }
    return open.use(seat -> work.apply(seat.gateway));
  }

  private void pause(long nanos) {
    try {
      wakeUp.await(nanos, TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      // Only closing ends a watch.
    }
  }

  private <T> void tell(Consumer<? super T> listener, T news) {
    try {
      if (isOpen()) {
        listener.accept(news);
      }
    } catch (Throwable e) {
      report(e);
    }
  }

  private static void report(Throwable thrown) {
    Thread thread = Thread.currentThread();
    try {
      thread.getUncaughtExceptionHandler().uncaughtException(thread, thrown);
    } catch (Throwable e) {
      // The JVM ignores what a handler throws, too.
    }
  }
}
