package org.nixpoly;

import java.util.List;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Value;

/**
 * Nix code could not be read or evaluated, or its value does not fit the type that was asked for.
 *
 * <p>The message is Nix's, followed by the place. An error holds only text and numbers, so it
 * outlives its evaluator.
 */
public final class NixError extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The kind of error. */
  private final String kind;

  /** The file, or null. */
  private final String file;

  /** The line, or 0. */
  private final int line;

  /** The column, or 0. */
  private final int column;

  /** The attribute path, or null. */
  private final String attribute;

  /** The names that may have been meant. */
  private final String[] suggestions;

  /** The text that the command prints. */
  private final String rendered;

  private NixError(Value error) {
    super(message(error));
    kind = text(error, "kind");
    file = text(error, "file");
    line = !error.hasMember("line") ? 0 : error.getMember("line").asInt();
    column = line == 0 ? 0 : error.getMember("column").asInt();
    attribute = text(error, "attribute");
    Value names = error.getMember("suggestions");
    suggestions = new String[(int) names.getArraySize()];
    for (int i = 0; i < suggestions.length; i++) {
      suggestions[i] = names.getArrayElement(i).asString();
    }
    rendered = text(error, "rendered");
  }

  NixError(String kind, String message, Throwable cause) {
    super(message, cause);
    this.kind = kind;
    file = attribute = null;
    line = column = 0;
    suggestions = new String[0];
    rendered = "error: " + message;
  }

  /** Reads an error of the language's. Its context must still be open. */
  static NixError of(PolyglotException thrown) {
    Value error = thrown.isGuestException() ? thrown.getGuestObject() : null;
    if (error != null && error.hasMember("kind")) {
      return new NixError(error);
    } else if (thrown.isResourceExhausted()) {
      return new NixError("memory-limit", "out of memory", thrown);
    }
    return new NixError("internal", "internal error: " + thrown.getMessage(), thrown);
  }

  static NixError interrupted() {
    String message = "evaluation was cancelled, since its thread was interrupted";
    return new NixError("cancelled", message, null);
  }

  private static String message(Value error) {
    String message = text(error, "message");
    if (!error.hasMember("line") || text(error, "kind").equals("validation")) {
      return message; // That of a validation names the place of each mistake.
    }
    return "%s\n       at %s:%s:%s"
        .formatted(
            message, text(error, "file"), error.getMember("line"), error.getMember("column"));
  }

  private static String text(Value error, String name) {
    Value member = error.getMember(name);
    return member == null || member.isNull() ? null : member.asString();
  }

  /**
   * Names the kind of error for programs.
   *
   * @return a word such as {@code throw}, {@code type}, {@code validation} or {@code time-limit}
   */
  public String kind() {
    return kind;
  }

  /**
   * Names the file of the mistake. For an error of the module system, that is the user's module.
   *
   * @return a path, {@code classpath:} and a resource's name, or null if there is no place
   */
  public String file() {
    return file;
  }

  /**
   * Gives the line of the mistake.
   *
   * @return a number from 1, or 0 if there is no place
   */
  public int line() {
    return line;
  }

  /**
   * Gives the column of the mistake, in Java's characters.
   *
   * @return a number from 1, or 0 if there is no place
   */
  public int column() {
    return column;
  }

  /**
   * Names the option or the attribute that is at fault.
   *
   * @return a path such as {@code servers[0].port}, or null if none is known
   */
  public String attribute() {
    return attribute;
  }

  /**
   * Lists the names that may have been meant, after a misspelt one.
   *
   * @return those names, which are often none
   */
  public List<String> suggestions() {
    return List.of(suggestions);
  }

  /**
   * Lays the error out as the command {@code nixpoly} does.
   *
   * @return the message with its trace and with excerpts of the source, and without colours
   */
  public String render() {
    return rendered;
  }
}
