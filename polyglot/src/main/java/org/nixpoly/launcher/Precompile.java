package org.nixpoly.launcher;

/** {@code nixpoly --precompile}, for a build that has only the jar: {@code PATH... -o FILE}. */
public final class Precompile {
  private static final String RUN =
      """
      from nixpoly.cli.main import run
      lambda *arguments: run(["--precompile", *arguments])
      """;

  private Precompile() {}

  public static void main(String[] arguments) throws InterruptedException {
    PythonProgram.run(RUN, arguments);
  }
}
