package org.nixpoly.polyglot;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.graalvm.options.OptionCategory;
import org.graalvm.options.OptionDescriptor;
import org.graalvm.options.OptionDescriptors;
import org.graalvm.options.OptionKey;
import org.graalvm.options.OptionStability;
import org.graalvm.options.OptionType;
import org.graalvm.options.OptionValues;

/**
 * The language's options. They are declared in {@code nixpoly/runtime/settings.py}, from which
 * {@code polyglot/bundle.py} writes the table that is read here.
 */
final class NixOptions {
  /** The options, by the names of their Python settings. */
  private static final Map<String, OptionDescriptor> OPTIONS = readTable();

  static final OptionDescriptors DESCRIPTORS =
      OptionDescriptors.create(List.copyOf(OPTIONS.values()));

  private NixOptions() {}

  /** In seconds, or 0 if there is none. */
  static double timeLimit(OptionValues options) {
    return (double) options.get(key("time_limit"));
  }

  static boolean limitsMemory(OptionValues options) {
    return options.hasBeenSet(key("memory_limit"));
  }

  static String precompiled(OptionValues options) {
    return (String) options.get(key("precompiled"));
  }

  /** Returns the Python name and the value of each option that was set, alternately. */
  static List<Object> settings(OptionValues options) {
    List<Object> settings = new ArrayList<>();
    for (String name : OPTIONS.keySet()) {
      if (options.hasBeenSet(key(name))) {
        settings.add(name);
        settings.add(options.get(key(name)));
      }
    }
    return settings;
  }

  private static OptionKey<?> key(String setting) {
    return OPTIONS.get(setting).getKey();
  }

  /** Each line holds an option's name, its Python name, its kind, its default and its help. */
  private static Map<String, OptionDescriptor> readTable() {
    Map<String, OptionDescriptor> options = new LinkedHashMap<>();
    for (String line : PythonBundle.read("settings").split("\n")) {
      String[] fields = line.split("\t");
      options.put(
          fields[1],
          OptionDescriptor.newBuilder(newKey(fields[2], fields[3]), fields[0])
              .category(OptionCategory.USER)
              .stability(OptionStability.STABLE)
              .help(fields[4])
              .build());
    }
    return options;
  }

  private static OptionKey<?> newKey(String kind, String initial) {
    return switch (kind) {
      case "flag" -> new OptionKey<>(Boolean.parseBoolean(initial));
      case "count" -> new OptionKey<>(count(initial), new OptionType<>(kind, NixOptions::count));
      case "number" -> new OptionKey<>(number(initial), new OptionType<>(kind, NixOptions::number));
      case "seconds" -> new OptionKey<>(0.0, new OptionType<>(kind, NixOptions::seconds));
      case "size" -> new OptionKey<>(0L, new OptionType<>(kind, NixOptions::size));
      default -> new OptionKey<>(initial);
    };
  }

  private static long number(String text) {
    return Long.parseLong(match("\\d{1,18}", text, "a whole number").group());
  }

  private static long count(String text) {
    return Long.parseLong(match("(0*[1-9]\\d{0,17})", text, "a positive whole number").group(1));
  }

  private static double seconds(String text) {
    Matcher number = match("(?=.*[1-9])(\\d*\\.?\\d+)s?", text, "a positive number of seconds");
    return Double.parseDouble(number.group(1));
  }

  private static long size(String text) {
    Matcher size = match("(?i)([1-9]\\d{0,11})(?:([KMG])i?)?B?", text, "a size such as 512M");
    int steps = size.group(2) == null ? 0 : "KMG".indexOf(size.group(2).toUpperCase()) + 1;
    return (long) (Long.parseLong(size.group(1)) * Math.pow(1024, steps));
  }

  private static Matcher match(String pattern, String text, String wanted) {
    Matcher matcher = Pattern.compile(pattern).matcher(text);
    if (!matcher.matches()) {
      throw new IllegalArgumentException("'" + text + "' is not " + wanted);
    }
    return matcher;
  }
}
