import java.io.IOException;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Source;
import org.graalvm.polyglot.Value;

public class Hello {
  public static void main(String[] arguments) throws IOException {
    Source source = Source.newBuilder("nix", Hello.class.getResource("greet.nix")).build();
    try (Context context =
        Context.newBuilder("nix").option("nix.Precompiled", "classpath:hello.nixc").build()) {
      Value greet = context.eval(source);
      System.out.println(greet.execute("Java").asString());
    }
  }
}
