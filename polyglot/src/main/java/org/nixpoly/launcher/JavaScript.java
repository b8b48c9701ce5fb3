package org.nixpoly.launcher;

import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Source;

/** The launcher {@code polyglot-js}: runs a JavaScript file, with every permission. */
public final class JavaScript {
  private static final String USAGE =
      """
      usage: polyglot-js [--OPTION=VALUE...] FILE [ARGUMENT...]
      Runs JavaScript that may call Polyglot.eval("nix", text) and Polyglot.evalFile("nix", path).
      Options are those of a polyglot context, such as --nix.TimeLimit=5, or --vm.X for Java's -X.\
      """;

  private JavaScript() {}

  public static void main(String[] arguments) {
    System.exit(run(arguments));
  }

  private static int run(String[] arguments) {
    if (arguments.length > 0 && arguments[0].matches("-h|--help")) {
      System.out.println(USAGE);
      return 0;
    }
    Context.Builder builder = Context.newBuilder().allowAllAccess(true);
    int file = 0;
    try {
      for (; file < arguments.length && arguments[file].startsWith("--"); file++) {
        String[] option = arguments[file].substring(2).split("=", 2);
        builder.option(option[0], option.length == 2 ? option[1] : "true");
      }
      if (file == arguments.length) {
        System.err.println(USAGE);
        return 1;
      }
      builder.arguments("js", Arrays.copyOfRange(arguments, file + 1, arguments.length));
      Source source = Source.newBuilder("js", new File(arguments[file])).build();
      try (Context context = builder.option("js.shell", "true").build()) {
        return evaluate(context, source);
      }
    } catch (IOException e) {
      System.err.println("error: cannot read '" + arguments[file] + "'");
    } catch (IllegalArgumentException e) {
      System.err.println("error: " + e.getMessage());
    } catch (PolyglotException e) {
      if (e.isExit()) {
        return e.getExitStatus();
      }
      System.err.println("error: " + e.getMessage());
    }
    return 1;
  }

  /** Reports an error while the context is open, since its frames need the context's engine. */
  private static int evaluate(Context context, Source source) {
    try {
      context.eval(source);
      return 0;
    } catch (PolyglotException e) {
      if (e.isExit()) {
        return e.getExitStatus();
      }
      report(e);
      return 1;
    }
  }

  private static void report(PolyglotException error) {
    System.err.println("error: " + error.getMessage());
    for (PolyglotException.StackFrame frame : error.getPolyglotStackTrace()) {
      if (frame.isGuestFrame() && !frame.getLanguage().getId().equals("python")) {
        System.err.println("  at " + frame);
      }
    }
  }
}
