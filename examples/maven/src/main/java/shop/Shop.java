package shop;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executors;
import java.util.function.Function;
import org.nixpoly.Nix;
import org.nixpoly.NixError;
import org.nixpoly.NixEvaluator;

/** A service whose configuration and pricing rule are written in Nix, and lie in its jar. */
public final class Shop {
  record Server(String host, int port, int threads) {}

  record Item(String product, int count) {}

  record Order(List<Item> items) {}

  record Quote(long goods, long delivery) {}

  private Shop() {}

  /** Serves until it is stopped. With the argument {@code --check}, it prices one order instead. */
  public static void main(String[] arguments) throws IOException {
    NixEvaluator nix = Nix.newBuilder().timeLimit(Duration.ofSeconds(30)).build();
    Server settings = nix.load(Nix.classpath("shop/server.nix"), Server.class);
    Function<Order, Quote> rule =
        nix.function(Nix.classpath("shop/quote.nix"), Order.class, Quote.class);
    if (List.of(arguments).contains("--check")) {
      System.out.println(rule.apply(order("book=2")));
      nix.close();
      return;
    }

    int port = Integer.getInteger("port", settings.port());
    HttpServer server = HttpServer.create(new InetSocketAddress(settings.host(), port), 0);
    server.setExecutor(Executors.newFixedThreadPool(settings.threads()));
    server.createContext("/prices", Shop::prices);
    server.createContext("/quote", exchange -> quote(exchange, rule));
    server.start();
    System.out.println("http://" + settings.host() + ":" + server.getAddress().getPort());
  }

  /** The build has evaluated this resource, so no Nix runs here. */
  private static void prices(HttpExchange exchange) throws IOException {
    try (InputStream json = Shop.class.getResourceAsStream("/prices.json")) {
      reply(exchange, 200, "application/json", new String(json.readAllBytes(), UTF_8));
    }
  }

  private static void quote(HttpExchange exchange, Function<Order, Quote> rule) throws IOException {
    try {
      Quote quote = rule.apply(order(Objects.toString(exchange.getRequestURI().getQuery(), "")));
      String json = "{\"goods\":" + quote.goods() + ",\"delivery\":" + quote.delivery() + "}\n";
      reply(exchange, 200, "application/json", json);
    } catch (IllegalArgumentException e) {
      reply(exchange, 400, "text/plain", e.getMessage() + "\n");
    } catch (NixError e) {
      if (e.kind().equals("throw")) { // The rule has refused the order.
        reply(exchange, 400, "text/plain", e.getMessage() + "\n");
      } else {
        System.err.println(e.render());
        reply(exchange, 500, "text/plain", "the pricing rule has failed\n");
      }
    }
  }

  /** Reads a query such as {@code book=2&lamp=1}. */
  private static Order order(String query) {
    List<Item> items = new ArrayList<>();
    for (String pair : query.split("&")) {
      if (!pair.matches("[^=]+=[1-9][0-9]{0,5}")) {
        throw new IllegalArgumentException("expected PRODUCT=COUNT, but got '" + pair + "'");
      }
      String[] parts = pair.split("=");
      items.add(new Item(parts[0], Integer.parseInt(parts[1])));
    }
    return new Order(items);
  }

  private static void reply(HttpExchange exchange, int status, String type, String text)
      throws IOException {
    byte[] body = text.getBytes(UTF_8);
    exchange.getResponseHeaders().set("Content-Type", type + "; charset=utf-8");
    exchange.sendResponseHeaders(status, body.length);
    try (exchange) {
      exchange.getResponseBody().write(body);
    }
  }
}
