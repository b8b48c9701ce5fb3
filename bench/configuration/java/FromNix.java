import org.nixpoly.Nix;

public class FromNix {
  public static void main(String[] arguments) {
    System.out.println(Nix.load(Nix.classpath("config/default.nix"), Settings.class));
  }
}
