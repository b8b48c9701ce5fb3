import org.pkl.config.java.ConfigEvaluator;
import org.pkl.core.ModuleSource;

public class FromPkl {
  public static void main(String[] arguments) {
    try (ConfigEvaluator pkl = ConfigEvaluator.preconfigured()) {
      System.out.println(
          pkl.evaluate(ModuleSource.modulePath("config/production.pkl")).as(Settings.class));
    }
  }
}
