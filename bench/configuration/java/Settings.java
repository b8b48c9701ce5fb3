import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What each contestant decodes its configuration into, and prints. */
public record Settings(
    Server server, Database database, Map<String, Route> routes, Logging logging) {
  public record Server(String host, int port, boolean tls, int threads) {}

  public record Database(String host, String url, int pool) {}

  public record Route(String path, int seconds, List<String> roles) {}

  public record Logging(String level, boolean audit) {}

  public Settings {
    routes = new TreeMap<>(routes);
  }
}
