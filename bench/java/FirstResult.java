import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Engine;
import org.graalvm.polyglot.io.IOAccess;

/**
 * {@code FirstResult LANGUAGE CODE CONTEXTS [PRECOMPILED]}: evaluates code in some contexts,
 * which share an engine if they are several. Prints each one's seconds and result.
 */
public class FirstResult {
  public static void main(String[] arguments) {
    int contexts = Integer.parseInt(arguments[2]);
    Context.Builder builder = Context.newBuilder(arguments[0]);
    builder.allowIO(IOAccess.ALL).allowCreateThread(true);
    if (contexts > 1) {
      builder.engine(Engine.create());
    }
    if (arguments.length > 3) {
      builder.option("nix.Precompiled", arguments[3]);
    }
    for (int i = 0; i < contexts; i++) {
      long start = System.nanoTime();
      try (Context context = builder.build()) {
        int result = context.eval(arguments[0], arguments[1]).asInt();
        System.out.println((System.nanoTime() - start) / 1e9 + " " + result);
      }
    }
  }
}
