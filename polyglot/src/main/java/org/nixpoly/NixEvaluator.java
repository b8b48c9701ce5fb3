package org.nixpoly;

import java.lang.reflect.Type;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.graalvm.polyglot.TypeLiteral;
import org.nixpoly.binding.Converter;
import org.nixpoly.binding.Decoders;
import org.nixpoly.binding.Encoder;
import org.nixpoly.binding.Mode;
import org.nixpoly.polyglot.Flat;
import org.nixpoly.polyglot.Script;
import org.nixpoly.polyglot.Terms;

/**
 * Loads Nix code and calls its functions, for any number of threads.
 *
 * <pre>{@code
 * try (NixEvaluator nix = Nix.newBuilder().timeLimit(Duration.ofSeconds(1)).build()) {
 *   Function<Order, Price> price = nix.function(Nix.classpath("price.nix"), Order.class, Price.class);
 *   price.apply(order);
 * }
 * }</pre>
 *
 * <p>Each call runs on its caller's thread, in one of a pool of contexts. The time limit and {@link
 * Thread#interrupt} stop that call with a {@link NixError}, and no other. Nix code can read the
 * folder of its source and what the builder allows, and has no environment and no network. A
 * call after {@link #close} is an {@link IllegalStateException}.
 */
public final class NixEvaluator implements AutoCloseable {
  private final List<Path> paths;
  private final List<String> folders;
  private final ClassLoader loader = Nix.classLoader();
  private final Encoder encoder;
  private final Decoders decoders;
  private final Contexts contexts;
  private final Terms terms;
  private final Pool pool;

  /** The watches that are open. Its lock guards {@link #closed} too. */
  private final Set<NixWatch> watches = new HashSet<>();

  private boolean closed;

  private NixEvaluator(Builder builder) {
    paths = List.copyOf(builder.paths);
    folders = List.copyOf(builder.folders);
    List<Converter<?, ?>> converters = List.copyOf(builder.converters);
    encoder = new Encoder(converters, false);
    decoders = new Decoders(converters);
    contexts = new Contexts(builder.options, builder.threads > 1);
    terms = new Terms(builder.seconds, builder.onTrace, false);
    try {
      pool = new Pool(contexts, builder.threads, terms);
    } catch (RuntimeException e) {
      contexts.close();
      throw e;
    }
  }

  /**
   * Evaluates a source and decodes its value. Its files are read afresh.
   *
   * @param <T> the type of the result
   * @param source the code
   * @param type what to decode into
   * @return the decoded value
   * @throws NixError if the evaluation fails, or the value does not fit
   */
  public <T> T load(NixSource source, Class<T> type) {
    return loadWith(source, new Flat(), type);
  }

  /**
   * Evaluates a source and decodes its value into a generic type.
   *
   * @param <T> the type of the result
   * @param source the code
   * @param type such as {@code new TypeLiteral<List<Server>>() {}}
   * @return the decoded value
   * @throws NixError if the evaluation fails, or the value does not fit
   */
  public <T> T load(NixSource source, TypeLiteral<T> type) {
    return loadWith(source, new Flat(), type.getType());
  }

  /**
   * Evaluates a source, calls its function, and decodes the result.
   *
   * @param <T> the type of the result
   * @param source the code
   * @param arguments a map or a record
   * @param type what to decode into
   * @return the decoded result
   * @throws NixError if the evaluation fails, or the result does not fit
   */
  public <T> T load(NixSource source, Object arguments, Class<T> type) {
    return loadWith(source, encoder.encode(arguments), type);
  }

  /**
   * Evaluates a source, calls its function, and decodes the result into a generic type.
   *
   * @param <T> the type of the result
   * @param source the code
   * @param arguments a map or a record
   * @param type what to decode into
   * @return the decoded result
   * @throws NixError if the evaluation fails, or the result does not fit
   */
  public <T> T load(NixSource source, Object arguments, TypeLiteral<T> type) {
    return loadWith(source, encoder.encode(arguments), type.getType());
  }

  /**
   * Makes a Java function of a Nix one. It encodes its argument, decodes its result, and throws
   * {@link NixError}. One time limit covers a call and all that decoding it evaluates.
   *
   * <p>Each context evaluates the source once, and reads an import when it first needs it. So do
   * not change those files while the function is in use; make a new function instead.
   *
   * @param <I> the type of the argument
   * @param <O> the type of the result
   * @param source code whose value is a function
   * @param argument the class of the argument
   * @param result what to decode into
   * @return a function for any number of threads
   * @throws NixError if the source cannot be evaluated, or is no function
   */
  public <I, O> Function<I, O> function(NixSource source, Class<I> argument, Class<O> result) {
    return functionTo(source, result);
  }

  /**
   * Makes a Java function whose result has a generic type.
   *
   * @param <I> the type of the argument
   * @param <O> the type of the result
   * @param source code whose value is a function
   * @param argument the class of the argument
   * @param result what to decode into
   * @return a function for any number of threads
   * @throws NixError if the source cannot be evaluated, or is no function
   */
  public <I, O> Function<I, O> function(
      NixSource source, Class<I> argument, TypeLiteral<O> result) {
    return functionTo(source, result.getType());
  }

  /**
   * Makes a Java function between two generic types.
   *
   * @param <I> the type of the argument
   * @param <O> the type of the result
   * @param source code whose value is a function
   * @param argument the type of the argument
   * @param result what to decode into
   * @return a function for any number of threads
   * @throws NixError if the source cannot be evaluated, or is no function
   */
  public <I, O> Function<I, O> function(
      NixSource source, TypeLiteral<I> argument, TypeLiteral<O> result) {
    return functionTo(source, result.getType());
  }

  /**
   * Loads a source now, and again after each change to a file that it has read. This returns
   * without waiting for the first value. To wait, have the listeners complete a future.
   *
   * @param <T> the type of each value
   * @param source the code
   * @param type what to decode into
   * @param onValue takes each value, on the watch's thread
   * @param onError takes each error in the place of a value, on that thread too
   * @return the watch, which runs until it or this evaluator is closed
   */
  public <T> NixWatch watch(
      NixSource source,
      Class<T> type,
      Consumer<? super T> onValue,
      Consumer<? super NixError> onError) {
    return watchWith(source, new Flat(), type, onValue, onError);
  }

  /**
   * Watches a source whose value has a generic type.
   *
   * @param <T> the type of each value
   * @param source the code
   * @param type what to decode into
   * @param onValue takes each value, on the watch's thread
   * @param onError takes each error in the place of a value, on that thread too
   * @return the watch, which runs until it or this evaluator is closed
   */
  public <T> NixWatch watch(
      NixSource source,
      TypeLiteral<T> type,
      Consumer<? super T> onValue,
      Consumer<? super NixError> onError) {
    return watchWith(source, new Flat(), type.getType(), onValue, onError);
  }

  /**
   * Watches the result of calling a source's function.
   *
   * @param <T> the type of each value
   * @param source the code
   * @param arguments a map or a record, which is encoded once
   * @param type what to decode into
   * @param onValue takes each value, on the watch's thread
   * @param onError takes each error in the place of a value, on that thread too
   * @return the watch, which runs until it or this evaluator is closed
   */
  public <T> NixWatch watch(
      NixSource source,
      Object arguments,
      Class<T> type,
      Consumer<? super T> onValue,
      Consumer<? super NixError> onError) {
    return watchWith(source, encoder.encode(arguments), type, onValue, onError);
  }

  /**
   * Watches the result of calling a source's function, which has a generic type.
   *
   * @param <T> the type of each value
   * @param source the code
   * @param arguments a map or a record, which is encoded once
   * @param type what to decode into
   * @param onValue takes each value, on the watch's thread
   * @param onError takes each error in the place of a value, on that thread too
   * @return the watch, which runs until it or this evaluator is closed
   */
  public <T> NixWatch watch(
      NixSource source,
      Object arguments,
      TypeLiteral<T> type,
      Consumer<? super T> onValue,
      Consumer<? super NixError> onError) {
    return watchWith(source, encoder.encode(arguments), type.getType(), onValue, onError);
  }

  /** Ends the watches, stops running calls with a {@link NixError}, and frees the contexts. */
  @Override
  public void close() {
    List<NixWatch> open;
    synchronized (watches) {
      closed = true;
      open = List.copyOf(watches);
    }
    open.forEach(NixWatch::close);
    pool.close();
    contexts.close();
  }

  @SuppressWarnings("unchecked")
  private <T> NixWatch watchWith(
      NixSource source,
      Flat argument,
      Type type,
      Consumer<? super T> onValue,
      Consumer<? super NixError> onError) {
    Objects.requireNonNull(onValue);
    Objects.requireNonNull(onError);
    Script script = source.script.allowing(paths, folders, loader);
    Decoders.Reader reader = decoders.reader(type);
    whileOpen(() -> {});
    var listeners =
        new NixWatch.Listeners(value -> onValue.accept((T) value), onError, this::forget);
    NixWatch watch = new NixWatch(contexts, terms, reader, listeners);
    try {
      whileOpen(() -> watches.add(watch));
      watch.start(script, argument);
    } catch (RuntimeException | Error e) {
      watch.close();
      throw e;
    }
    return watch;
  }

  private void whileOpen(Runnable action) {
    synchronized (watches) {
      if (closed) {
        throw new IllegalStateException("the evaluator is closed");
      }
      action.run();
    }
  }

  private void forget(NixWatch watch) {
    synchronized (watches) {
      watches.remove(watch);
    }
  }

  @SuppressWarnings("unchecked")
  private <T> T loadWith(NixSource source, Flat argument, Type type) {
    Script script = source.script.allowing(paths, folders, loader);
    Decoders.Reader reader = decoders.reader(type);
    return (T)
        pool.use(
            seat ->
                reader.decode(
                    seat.gateway,
                    seat.gateway.load(script, argument, reader.plan()),
                    Mode.DETACHED));
  }

  @SuppressWarnings("unchecked")
  private <I, O> Function<I, O> functionTo(NixSource source, Type type) {
    Script script = source.script.allowing(paths, folders, loader);
    Decoders.Reader reader = decoders.reader(type);
    pool.use(seat -> seat.opened(script));
    return given -> {
      Flat argument = encoder.encode(given);
      return (O)
          pool.use(
              seat ->
                  reader.decode(
                      seat.gateway,
                      seat.gateway.call(seat.opened(script), argument, reader.plan()),
                      Mode.DETACHED));
    };
  }

  /** Sets up a {@link NixEvaluator}. Get one from {@link Nix#newBuilder}. */
  public static final class Builder {
    private final List<Path> paths = new ArrayList<>();
    private final List<String> folders = new ArrayList<>();
    private final List<Converter<?, ?>> converters = new ArrayList<>();
    private final Map<String, String> options = new LinkedHashMap<>();
    private double seconds;
    private int threads = Math.max(8, Runtime.getRuntime().availableProcessors());
    private Consumer<String> onTrace = trace -> {};

    Builder() {}

    /**
     * Lets every source read a file, or a folder and what lies below it.
     *
     * @param path the file or the folder
     * @return this builder
     */
    public Builder allowPath(Path path) {
      paths.add(path.toAbsolutePath());
      return this;
    }

    /**
     * Lets every source read a folder of the class path, which is {@code <classpath/NAME>} in Nix.
     *
     * @param folder a resource name, such as {@code lib}
     * @return this builder
     */
    public Builder allowClasspath(String folder) {
      folders.add(Objects.requireNonNull(folder));
      return this;
    }

    /**
     * Limits how long each load, each call and each run of a watch may evaluate. By default there
     * is no limit. Waiting for a context does not count, and nor does the first minute of compiling
     * Nix code.
     *
     * @param limit a positive duration
     * @return this builder
     */
    public Builder timeLimit(Duration limit) {
      if (limit.isNegative() || limit.isZero()) {
        throw new IllegalArgumentException("the time limit must be positive: " + limit);
      }
      seconds = limit.getSeconds() + limit.getNano() / 1e9;
      return this;
    }

    /**
     * Sets how many threads may evaluate at once; others wait. Each needs a context, which is made
     * when it is first needed. The default is the number of processors, and at least eight.
     *
     * @param count a positive number
     * @return this builder
     */
    public Builder threads(int count) {
      if (count < 1) {
        throw new IllegalArgumentException("the number of threads must be positive: " + count);
      }
      threads = count;
      return this;
    }

    /**
     * Passes on traces and warnings, which are otherwise dropped. What the listener throws is
     * thrown when the call ends.
     *
     * @param listener takes each one, such as {@code trace: hello}, on the thread of its call
     * @return this builder
     */
    public Builder onTrace(Consumer<String> listener) {
      onTrace = Objects.requireNonNull(listener);
      return this;
    }

    /**
     * Lets a type of yours stand in Nix as another, as in {@code converter(Currency.class,
     * String.class, Currency::getInstance, Currency::getCurrencyCode)}.
     *
     * @param <T> your type
     * @param <P> a type that can be decoded and encoded already
     * @param type the class of your type
     * @param plain the class of the other
     * @param decode converts to your type; an {@link IllegalArgumentException} marks a mistake
     * @param encode converts from your type
     * @return this builder
     */
    public <T, P> Builder converter(
        Class<T> type,
        Class<P> plain,
        Function<? super P, ? extends T> decode,
        Function<? super T, ? extends P> encode) {
      if (type == plain || type == String.class || type == Integer.class || type.isPrimitive()) {
        throw new IllegalArgumentException(type.getName() + " cannot have this converter");
      }
      converters.add(
          new Converter<>(
              type, plain, Objects.requireNonNull(decode), Objects.requireNonNull(encode)));
      return this;
    }

    /**
     * Sets an option of the language or of the engine.
     *
     * @param name such as {@code nix.Features}
     * @param value its value, as text
     * @return this builder
     */
    public Builder option(String name, String value) {
      options.put(Objects.requireNonNull(name), Objects.requireNonNull(value));
      return this;
    }

    /**
     * Starts the evaluator, which takes some seconds in a new JVM.
     *
     * @return the evaluator, which you should close
     * @throws IllegalArgumentException if an option is unknown or has a bad value
     */
    public NixEvaluator build() {
      return new NixEvaluator(this);
    }
  }
}
