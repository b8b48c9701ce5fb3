import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.HostAccess;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Source;

/**
 * Loads a gateway's configuration, and routes requests with a function in it.
 *
 * <pre>build/bin/polyglot-java examples/java/Gateway.java examples/java/gateway.nix /users/7</pre>
 */
public class Gateway {
  /** The set that the file returns, as Java sees it. */
  public interface Config {
    int port();

    List<String> prefixes();

    String upstream(String path);
  }

  public static void main(String[] arguments) throws IOException {
    if (arguments.length == 0) {
      System.err.println("usage: Gateway FILE [PATH...]");
      System.exit(1);
    }
    Source file = Source.newBuilder("nix", new File(arguments[0])).build();
    Function<String, String> hostOf = service -> service + ".staging.internal";

    // The Nix code may use the Java objects that it is given, but no files and no network.
    try (Context context = Context.newBuilder("nix").allowHostAccess(HostAccess.ALL).build()) {
      Config config =
          context.eval(file).execute(Map.of("stage", "staging", "hostOf", hostOf)).as(Config.class);
      System.out.println(
          "port " + config.port() + " serves " + String.join(" ", config.prefixes()));

      for (String path : List.of(arguments).subList(1, arguments.length)) {
        try {
          System.out.println(path + " -> " + config.upstream(path));
        } catch (PolyglotException error) {
          int line = error.getSourceLocation().getStartLine();
          System.out.println(error.getMessage() + " (line " + line + ")");
        }
      }
    }
  }
}
