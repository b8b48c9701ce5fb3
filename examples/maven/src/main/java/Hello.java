import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Value;

public class Hello {
  public static void main(String[] arguments) {
    try (Context context = Context.create("nix")) {
      Value greet = context.eval("nix", "name: builtins.toJSON { hello = name; }");
      System.out.println(greet.execute("Java").asString());
    }
  }
}
