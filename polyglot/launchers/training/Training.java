import java.io.File;
import java.util.List;
import java.util.Map;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Source;
import org.graalvm.polyglot.Value;

/** What {@code build/bin/polyglot-java} runs to record its start-up cache. Takes a Nix file. */
class Training {
  public static void main(String[] arguments) throws Exception {
    try (Context context =
        Context.newBuilder().allowAllAccess(true).option("nix.DiskCache", "false").build()) {
      Value sample = context.eval(Source.newBuilder("nix", new File(arguments[0])).build());
      System.out.println(context.eval("js", "(value) => JSON.stringify(value)").execute(sample));
      System.out.println(context.eval("nix", "builtins.toJSON").execute(Map.of("a", List.of(1))));
      // The JIT's own classes are loaded only for hot code.
      context.eval("nix", "let f = n: if n < 2 then n else f (n - 1) + f (n - 2); in f 33");
      context.eval("js", "console.log(Polyglot.eval('nix', 'f: f 1')((n) => `${n}`))");
      try {
        context.eval("nix", "(x: throw x) \"no\"");
      } catch (PolyglotException expected) {
        expected.printStackTrace();
      }
    }
  }
}
