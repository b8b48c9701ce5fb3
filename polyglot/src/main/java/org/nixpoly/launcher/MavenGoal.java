package org.nixpoly.launcher;

/** What the Maven plugin starts. {@code nixpoly/cli/maven.py} describes its input and output. */
final class MavenGoal {
  private MavenGoal() {}

  public static void main(String[] arguments) throws InterruptedException {
    PythonProgram.run("from nixpoly.cli.maven import main\nmain");
  }
}
