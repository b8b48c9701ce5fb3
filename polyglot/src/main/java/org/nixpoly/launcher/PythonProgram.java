package org.nixpoly.launcher;

import org.graalvm.polyglot.Context;

/** Runs a function from the jar's Python modules as the whole work of this JVM. */
final class PythonProgram {
  /** What deeply nested source needs. */
  private static final long STACK_BYTES = 1L << 30;

  private PythonProgram() {}

  /**
   * The value of {@code code} is a function, which takes the arguments and returns the exit status.
   */
  static void run(String code, String... arguments) throws InterruptedException {
    int[] status = {1};
    Runnable work = () -> status[0] = call(code, arguments);
    Thread thread = new Thread(null, work, "nixpoly", STACK_BYTES);
    thread.start();
    thread.join();
    if (status[0] != 0) {
      System.exit(status[0]);
    }
  }

  private static int call(String code, String[] arguments) {
    Context.Builder builder = Context.newBuilder("nix", "python").allowAllAccess(true);
    // With native access an embedded GraalPy offers a module for bzip2, which crashes when used.
    builder.allowNativeAccess(false);
    try (Context context = builder.option("engine.WarnInterpreterOnly", "false").build()) {
      context.initialize("nix"); // That makes nixpoly's modules importable.
      return context.eval("python", code).execute((Object[]) arguments).asInt();
    }
  }
}
