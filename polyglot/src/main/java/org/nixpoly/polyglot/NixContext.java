package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.TruffleLanguage.Env;
import com.oracle.truffle.api.TruffleSafepoint;
import com.oracle.truffle.api.exception.AbstractTruffleException;
import com.oracle.truffle.api.source.Source;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.nixpoly.polyglot.Bridge.Entry;

/** One polyglot context's Nix evaluator, and the one way into it for whatever may evaluate. */
final class NixContext {
  /** The name of the source with which {@code org.nixpoly.Place} asks for a validation error. */
  private static final String REFUSAL = "org.nixpoly.refusal";

  final Bindings bindings = new Bindings();
  final StringOrigins origins = new StringOrigins();

  private final NixLanguage language;
  private final Env env;
  private final DeepStack stack;
  private final boolean limited;

  /** Held in Java, because an interrupt can cut Python's {@code finally} blocks short. */
  private final ReentrantLock turn = new ReentrantLock();

  private Bridge bridge;
  private HostValues hostValues;
  private Failures failures;

  NixContext(NixLanguage language, Env env) {
    this.language = language;
    this.env = env;
    this.stack = new DeepStack(env);
    this.limited = NixOptions.hasLimits(env.getOptions());
  }

  void start() {
    bridge = new Bridge(language, this, env);
    failures = new Failures(language, env, bridge, stack);
    hostValues = new HostValues(env, bridge, origins, failures);
  }

  void stop() {
    stack.close();
    if (!env.getContext().isCancelling() && !env.getContext().isExiting()) {
      bridge.call(Entry.CLOSE);
    }
  }

  void checkSyntax(Source source) {
    run(() -> bridge.call(Entry.CHECK, describe(source, bindings.variables.keySet())));
  }

  @TruffleBoundary
  Object evaluate(Source source) {
    if (source.isInternal() && source.getName().equals(REFUSAL)) {
      return new Callback(this::refuseAsInvalid);
    }
    return run(
        () -> {
          List<Object> variables = new ArrayList<>();
          bindings.variables.forEach(
              (name, value) -> variables.addAll(List.of(name, hostValues.delayed(value))));
          return bridge.call(Entry.EVALUATE, describe(source, variables));
        });
  }

  /** Takes a complaint, and then each owner and key on the way to the value, innermost first. */
  private Object refuseAsInvalid(Object[] parts) {
    var unwrapped = Arrays.stream(parts).map(part -> part instanceof NixValue v ? v.handle : part);
    return evaluate(Entry.INVALID, unwrapped.toArray());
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
        () -> {
          Object[] call = new Object[1 + arguments.length];
          call[0] = function.handle;
          for (int i = 0; i < arguments.length; i++) {
            call[1 + i] = hostValues.toNix(arguments[i], fromJavaScript);
          }
          return bridge.call(Entry.APPLY, call);
        });
  }

  @TruffleBoundary
  Object evaluate(Entry entry, Object... arguments) {
    return run(() -> bridge.call(entry, arguments));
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

  private Object run(Supplier<Object> work) {
    return stack.call(() -> inTurn(work));
  }

  private Object inTurn(Supplier<Object> work) {
    if (!turn.tryLock()) {
      TruffleSafepoint.setBlockedThreadInterruptible(null, ReentrantLock::lockInterruptibly, turn);
    }
    try {
      return Bridge.received(limited && turn.getHoldCount() == 1 ? withinLimits(work) : work.get());
    } catch (AbstractTruffleException e) {
      throw failures.forHost(e);
    } finally {
      turn.unlock();
    }
  }

  private Object withinLimits(Supplier<Object> work) {
    LimitTimer timer = new LimitTimer(env, bridge);
    timer.begin();
    try {
      return work.get();
    } finally {
      timer.end();
    }
  }
}
