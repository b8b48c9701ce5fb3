package org.nixpoly.polyglot;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.InvalidPathException;
import java.util.Collection;
import java.util.Objects;

/**
 * Files that Java lists and reads for {@code nixpoly/bridge/resource_trees.py}, which decides what
 * Nix may see of them. A name has no slash at either end, and the root's name is empty.
 */
interface ResourceTree {
  String REGULAR = "regular";
  String DIRECTORY = "directory";
  String NO_ENTRY = "";

  /** One of the three kinds above. A jar need not have entries for its folders. */
  String look(String name) throws IOException;

  /** The names in a folder, or none if it is missing. */
  Collection<String> list(String folder) throws IOException;

  byte[] read(String name) throws IOException;

  /** Whether a name stands for something that cannot change, such as an entry of a jar. */
  default boolean isFixed(String name) {
    return true;
  }

  /** Takes a question and a name. Gives a string, or in an array why there is no answer. */
  default Callback forPython() {
    return new Callback(
        arguments -> {
          String name = Bridge.text(arguments[1]);
          try {
            return switch (Bridge.text(arguments[0])) {
              case "look" -> look(name);
              case "fixed" -> isFixed(name) ? "yes" : "";
              case "list" -> String.join("/", list(name));
              default -> new String(read(name), StandardCharsets.ISO_8859_1);
            };
          } catch (IOException | InvalidPathException | SecurityException e) {
            boolean isWorded = e.getClass() == IOException.class;
            return new ArrayOf(new Object[] {Objects.toString(isWorded ? e.getMessage() : e)});
          }
        });
  }
}
