import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.LinkedBlockingQueue;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Engine;
import org.graalvm.polyglot.io.IOAccess;
import org.nixpoly.Nix;
import org.nixpoly.NixEvaluator;

/**
 * {@code Reload MODULES LIB FOLDER ANSWER}: changes the ports in a copy of the workload, and gets
 * the new result in three ways. Each line of output has the seconds of one round: for a new context
 * on a warm engine, for {@code load}, and for a watch from the save to its listener.
 */
public class Reload {
  private static final int WARM_UP_ROUNDS = 2;
  private static final int ROUNDS = 9;
  private static final int SERVICES = 20;

  public static void main(String[] arguments) throws Exception {
    String workload = Files.readString(Path.of(arguments[0]));
    Path lib = Path.of(arguments[1]);
    Path folder = Path.of(arguments[2]);
    String entry = "import ./modules.nix (import " + lib + ")";
    Files.writeString(folder.resolve("default.nix"), entry);
    save(folder, workload);
    BlockingQueue<Object> news = new LinkedBlockingQueue<>();
    try (Engine engine = Engine.create();
        NixEvaluator nix = Nix.newBuilder().allowPath(lib).build()) {
      nix.watch(Nix.file(folder), Integer.class, news::add, news::add);
      int answer = Integer.parseInt(arguments[3]);
      seconds(news::take, answer);
      for (int round = 1; round <= WARM_UP_ROUNDS + ROUNDS; round++) {
        answer += SERVICES;
        Thread.sleep(500); // The save must find the watch at rest, at any point of its pause.
        save(folder, workload.replace("8000", String.valueOf(8000 + round)));
        double watched = seconds(news::take, answer);
        double loaded = seconds(() -> nix.load(Nix.file(folder), Integer.class), answer);
        double anew = seconds(() -> inNewContext(engine, folder), answer);
        if (round > WARM_UP_ROUNDS) {
          System.out.println(anew + " " + loaded + " " + watched);
        }
      }
    }
  }

  private static void save(Path folder, String text) throws Exception {
    Path draft = Files.writeString(folder.resolve("draft"), text);
    Files.move(draft, folder.resolve("modules.nix"), StandardCopyOption.ATOMIC_MOVE);
  }

  private static int inNewContext(Engine engine, Path folder) {
    try (Context context = Context.newBuilder("nix").engine(engine).allowIO(IOAccess.ALL).build()) {
      return context.eval("nix", "import " + folder).asInt();
    }
  }

  private static double seconds(Callable<Object> way, int answer) throws Exception {
    long start = System.nanoTime();
    Object found = way.call();
    if (!found.equals(answer)) {
      throw new IllegalStateException("expected " + answer + ", but got " + found);
    }
    return (System.nanoTime() - start) / 1e9;
  }
}
