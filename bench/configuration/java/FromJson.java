import com.google.gson.Gson;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.StandardCharsets;

public class FromJson {
  public static void main(String[] arguments) throws IOException {
    var resource = FromJson.class.getResourceAsStream("/settings.json");
    try (Reader json = new InputStreamReader(resource, StandardCharsets.UTF_8)) {
      System.out.println(new Gson().fromJson(json, Settings.class));
    }
  }
}
