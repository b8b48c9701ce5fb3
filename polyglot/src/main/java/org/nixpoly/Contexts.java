package org.nixpoly;

import com.oracle.truffle.api.Truffle;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Engine;
import org.graalvm.polyglot.io.IOAccess;

/** Makes the contexts of one evaluator, which print nothing and are tuned for the JIT. */
final class Contexts {
  /**
   * {@code polyglot/launchers/launch.sh} gives the reasons for all but the last two. Those bring
   * the module system up to speed much sooner: no helper is copied for its callers, and every hot
   * function is compiled quickly before any is compiled well.
   */
  private static final Map<String, String> FOR_THE_JIT =
      Map.of(
          "engine.DynamicCompilationThresholdsMinScale", "100",
          "engine.DynamicCompilationThresholdsMinNormalLoad", "1",
          "engine.DynamicCompilationThresholdsMaxNormalLoad", "1000000",
          "engine.LastTierCompilationThreshold", "800",
          "engine.FirstTierMinInvokeThreshold", "400",
          "engine.OSRCompilationThreshold", "500000",
          "engine.Splitting", "false",
          "engine.TraversingQueueFirstTierPriority", "true");

  private static final long STARTING_STACK_BYTES = 16 << 20;

  private final Map<String, String> ofEngine = new HashMap<>();
  private final Map<String, String> ofContext = new HashMap<>();

  /** Null if there will be only one context, which is then quicker on an engine of its own. */
  private final Engine engine;

  Contexts(Map<String, String> options, boolean areSeveral) {
    ofEngine.put("engine.WarnInterpreterOnly", "false");
    ofEngine.put("engine.WarnVirtualThreadSupport", "false");
    if (apart(() -> !Truffle.getRuntime().getName().equals("Interpreted"))) {
      ofEngine.putAll(FOR_THE_JIT);
    }
    ofEngine.keySet().removeIf(name -> System.getProperty("polyglot." + name) != null);
    options.forEach(
        (name, value) -> (name.startsWith("nix.") ? ofContext : ofEngine).put(name, value));
    engine = areSeveral ? apart(this::newEngine) : null;
  }

  private Engine newEngine() {
    return Engine.newBuilder("nix", "python")
        .allowExperimentalOptions(true)
        .options(ofEngine)
        .build();
  }

  Context open() {
    return apart(this::newContext);
  }

  /** Each script's own sandbox decides which of the host's files it may read. */
  private Context newContext() {
    Context.Builder builder =
        Context.newBuilder("nix")
            .allowExperimentalOptions(true)
            .allowIO(IOAccess.newBuilder().allowHostFileAccess(true).build())
            .in(InputStream.nullInputStream())
            .out(OutputStream.nullOutputStream())
            .options(ofContext);
    Context context = (engine == null ? builder.options(ofEngine) : builder.engine(engine)).build();
    context.initialize("nix");
    return context;
  }

  /** Closes the engine, once its contexts are closed. */
  void close() {
    if (engine != null) {
      engine.close(true);
    }
  }

  /**
   * Starting GraalPy must not depend on the caller's stack or on its interrupts, so it has a thread
   * of its own.
   */
  private static <T> T apart(Supplier<T> start) {
    try {
      return CompletableFuture.supplyAsync(
              start,
              task -> {
                Thread thread = new Thread(null, task, "nix-start", STARTING_STACK_BYTES, false);
                thread.setContextClassLoader(Nix.classLoader());
                thread.start();
              })
          .join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw (RuntimeException) e.getCause();
    }
  }
}
