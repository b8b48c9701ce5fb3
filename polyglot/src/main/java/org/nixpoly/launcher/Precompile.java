package org.nixpoly.launcher;

import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Value;

/** {@code nixpoly --precompile}, for a build that has only the jar: {@code PATH... -o FILE}. */
public final class Precompile {
  private static final String RUN =
      """
      from nixpoly.cli.main import run
      lambda *arguments: run(["--precompile", *arguments])
      """;

  /** What deeply nested source needs. */
  private static final long STACK_BYTES = 1L << 30;

  private Precompile() {}

  public static void main(String[] arguments) throws InterruptedException {
    int[] status = {1};
    Thread thread = new Thread(null, () -> status[0] = run(arguments), "precompile", STACK_BYTES);
    thread.start();
    thread.join();
    if (status[0] != 0) {
      System.exit(status[0]);
    }
  }

  private static int run(String[] arguments) {
    Context.Builder builder = Context.newBuilder("nix", "python").allowAllAccess(true);
    try (Context context = builder.option("engine.WarnInterpreterOnly", "false").build()) {
      context.initialize("nix"); // That makes nixpoly's modules importable.
      Value command = context.eval("python", RUN);
      return command.execute((Object[]) arguments).asInt();
    }
  }
}
