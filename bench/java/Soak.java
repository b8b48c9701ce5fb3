import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Engine;

/**
 * {@code Soak TEXT EVALUATIONS MARKS}: evaluates the text with ever new numbers for {@code ID}, in
 * contexts of one engine. Prints the bytes of heap in use at each mark.
 */
public class Soak {
  private static final int IN_A_CONTEXT = 1_000;

  public static void main(String[] arguments) {
    int evaluations = Integer.parseInt(arguments[1]);
    int step = evaluations / Integer.parseInt(arguments[2]);
    try (Engine engine = Engine.create()) {
      Context context = Context.newBuilder("nix").engine(engine).build();
      for (int number = 1; number <= evaluations; number++) {
        if (context.eval("nix", arguments[0].replace("ID", "" + number)).asInt() != number) {
          throw new IllegalStateException("evaluation " + number + " gave a wrong result");
        }
        if (number % step == 0) {
          System.gc();
          Runtime runtime = Runtime.getRuntime();
          System.out.println(runtime.totalMemory() - runtime.freeMemory());
        }
        if (number % IN_A_CONTEXT == 0) {
          context.close();
          context = Context.newBuilder("nix").engine(engine).build();
        }
      }
      context.close();
    }
  }
}
