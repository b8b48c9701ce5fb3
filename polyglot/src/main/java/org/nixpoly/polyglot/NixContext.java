package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.TruffleLanguage.Env;
import com.oracle.truffle.api.TruffleSafepoint;
import com.oracle.truffle.api.exception.AbstractTruffleException;
import com.oracle.truffle.api.source.Source;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.nixpoly.polyglot.Bridge.Entry;

/** One polyglot context's Nix evaluator, and the one way into it for whatever may evaluate. */
final class NixContext {
  final Bindings bindings = new Bindings();
  final StringOrigins origins = new StringOrigins();
  final DeepStack stack;

  private final NixLanguage language;
  private final Env env;

  /** Held in Java, because an interrupt can cut Python's {@code finally} blocks short. */
  private final ReentrantLock turn = new ReentrantLock();

  private Bridge bridge;
  private HostValues hostValues;
  private Failures failures;
  private Limits limits;
  private Plans plans;

  /** Those of the running call, if a {@code NixEvaluator} has made it. */
  private Terms terms;

  /** How many levels Python takes the caller's stack to hold. */
  private int levels = StackSize.ENOUGH;

  /** Whether the last call ended in a way that Python's handlers may not have seen. */
  private boolean wasCutShort;

  NixContext(NixLanguage language, Env env) {
    this.language = language;
    this.env = env;
    this.stack = new DeepStack(env.getContext());
  }

  void start() {
    bridge = new Bridge(language, this, env);
    failures = new Failures(language, env, bridge, stack);
    hostValues = new HostValues(env, bridge, origins, failures, stack);
    limits = new Limits(env, bridge, stack);
    plans = new Plans(bridge);
  }

  void stop() {
    if (!env.getContext().isCancelling() && !env.getContext().isExiting()) {
      bridge.call(Entry.CLOSE);
    }
  }

  void dispose() {
    stack.close();
    endStackIfUnused();
  }

  private void endStackIfUnused() {
    if (stack.isClosed() && !turn.isLocked()) {
      stack.end();
    }
  }

  private static boolean isGateway(Source source) {
    return source.isInternal() && source.getName().equals(Gateway.SOURCE_NAME);
  }

  void checkSyntax(Source source) {
    if (!isGateway(source)) {
      evaluate(Entry.CHECK, describe(source, bindings.members.keySet()));
    }
  }

  @TruffleBoundary
  Object evaluate(Source source) {
    if (isGateway(source)) {
      return Gateway.runner(this);
    }
    List<Object> variables = new ArrayList<>();
    bindings.members.forEach(
        (name, value) -> variables.addAll(List.of(name, hostValues.delayed(value))));
    return evaluate(Entry.EVALUATE, describe(source, variables));
  }

  private static Object[] describe(Source source, Iterable<?> more) {
    List<Object> parts = new ArrayList<>();
    parts.add(new Bridge.Opaque(source));
    parts.add(source.getCharacters().toString());
    parts.add(source.getName());
    parts.add(SourcePaths.forPython(source));
    more.forEach(parts::add);
    return parts.toArray();
  }

  @TruffleBoundary
  Object apply(NixValue function, Object[] arguments) {
    boolean fromJavaScript = HostValues.holdsJavaScriptInteger(arguments);
    return run(
        null,
        () -> {
          Object[] call = new Object[1 + arguments.length];
          call[0] = function.handle;
          for (int i = 0; i < arguments.length; i++) {
            call[1 + i] = hostValues.toNix(arguments[i], fromJavaScript);
          }
          return Bridge.received(bridge.call(Entry.APPLY, call));
        });
  }

  @TruffleBoundary
  Object evaluate(Entry entry, Object... arguments) {
    return run(null, () -> Bridge.received(bridge.call(entry, arguments)));
  }

  /** The results of an entry that evaluates nothing, and so needs neither a turn nor a stack. */
  @TruffleBoundary
  Object[] inspect(Entry entry, Object... arguments) {
    Object[] items = Bridge.unpack(bridge.call(entry, arguments));
    for (int i = 0; i < items.length; i++) {
      items[i] = Bridge.received(items[i]);
    }
    return items;
  }

  // Gateway calls these inside `run`.

  Object build(Flat flat) {
    return Bridge.received(bridge.call(Entry.EXPORT, hostValues.build(flat)));
  }

  Object read(Object guest, Plan plan) {
    return bridge.call(Entry.READ, hostValues.toNix(guest, false), plans.of(plan));
  }

  Object open(Script script, boolean mustBeCallable) {
    List<Object> arguments = new ArrayList<>(List.of(script.describe()));
    arguments.add(0, mustBeCallable);
    return bridge.call(Entry.OPEN, arguments.toArray());
  }

  Object call(Object script, Flat argument, Plan plan) {
    Object[] arguments = hostValues.arguments(argument);
    arguments[0] = script;
    arguments[1] = plans.of(plan);
    return bridge.call(Entry.CALL, arguments);
  }

  Object watch(Script script, Flat argument, Plan plan) {
    Object[] arguments = hostValues.arguments(argument);
    arguments[0] = new ArrayOf(script.describe());
    arguments[1] = plans.of(plan);
    return bridge.call(Entry.WATCH, arguments);
  }

  Object reload(Object watched) {
    return bridge.call(Entry.RELOAD, watched);
  }

  Object hasChanged(Object watched) {
    return bridge.call(Entry.HAS_CHANGED, watched);
  }

  Object refuse(Object[] handleAndMistakes) {
    return bridge.call(Entry.INVALID, handleAndMistakes);
  }

  // Python calls these two.

  /** Takes a trace or a warning, in bytes. */
  Object log(String entry) {
    byte[] bytes = (entry + "\n").getBytes(StandardCharsets.ISO_8859_1);
    Object failure = stack.onCallersThread(() -> write(bytes));
    if (failure != null) {
      throw failures.refuse("a trace could not be written: " + failure);
    }
    return true;
  }

  /** Returns what was thrown, or null. Only a guest exception may pass through Python. */
  private Throwable write(byte[] line) {
    try {
      if (terms != null) {
        terms.onTrace().accept(new String(line, 0, line.length - 1, StandardCharsets.UTF_8));
      } else {
        env.err().write(line);
        env.err().flush();
      }
      return null;
    } catch (IOException | RuntimeException e) {
      return e;
    }
  }

  /** Returns false if the current thread is not evaluating. */
  boolean noteLoading(boolean begins) {
    boolean isEvaluating = turn.isHeldByCurrentThread() || stack.isCurrent();
    if (isEvaluating) {
      limits.noteLoading(begins);
    }
    return isEvaluating;
  }

  /** Does work that may evaluate: in turn, under the limits, and on a stack that has room. */
  Object run(Terms given, Supplier<Object> work) {
    if (stack.isCurrent()) {
      return explained(work); // It works for a caller that holds the turn.
    }
    if (!turn.tryLock()) {
      TruffleSafepoint.setBlockedThreadInterruptible(null, ReentrantLock::lockInterruptibly, turn);
    }
    try {
      return turn.getHoldCount() == 1 ? outermost(given, work) : withRoom(work);
    } finally {
      turn.unlock();
      endStackIfUnused();
    }
  }

  private Object outermost(Terms given, Supplier<Object> work) {
    int room = StackSize.levels();
    if (room != levels || wasCutShort) {
      if (room == 0) {
        stack.call(() -> bridge.call(Entry.RESET_STACK, 0));
      } else {
        bridge.call(Entry.RESET_STACK, Math.max(room, 0));
      }
      levels = room;
      wasCutShort = false;
    }
    terms = given;
    limits.begin(given);
    try {
      return withRoom(work);
    } catch (RuntimeException | Error e) {
      wasCutShort = !(e instanceof NixException);
      throw e;
    } finally {
      limits.end();
    }
  }

  private Object withRoom(Supplier<Object> work) {
    return levels == 0 || stack.isBusy() ? stack.call(() -> explained(work)) : explained(work);
  }

  private Object explained(Supplier<Object> work) {
    try {
      return work.get();
    } catch (AbstractTruffleException e) {
      throw failures.forHost(e);
    }
  }
}
