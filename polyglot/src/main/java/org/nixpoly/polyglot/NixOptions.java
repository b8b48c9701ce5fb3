package org.nixpoly.polyglot;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.graalvm.options.OptionCategory;
import org.graalvm.options.OptionDescriptor;
import org.graalvm.options.OptionDescriptors;
import org.graalvm.options.OptionKey;
import org.graalvm.options.OptionStability;
import org.graalvm.options.OptionType;
import org.graalvm.options.OptionValues;

/** The language's options. Each one that is set becomes the Python setting of the same name. */
final class NixOptions {
  private static final OptionType<Long> COUNT = new OptionType<>("count", NixOptions::count);
  private static final OptionType<Long> SIZE = new OptionType<>("size", NixOptions::size);
  private static final OptionType<Double> SECONDS =
      new OptionType<>("seconds", NixOptions::seconds);

  private static final OptionKey<Double> TIME_LIMIT = new OptionKey<>(0.0, SECONDS);
  private static final OptionKey<Long> MEMORY_LIMIT = new OptionKey<>(0L, SIZE);

  static final OptionKey<String> PRECOMPILED = new OptionKey<>("");

  static final OptionDescriptors DESCRIPTORS =
      OptionDescriptors.create(
          List.of(
              text("SearchPath", "Where <paths> are looked up, in the form of NIX_PATH."),
              text("Features", "Experimental features, separated by spaces or commas."),
              text("System", "The value of builtins.currentSystem."),
              flag("Extensions", true, "Offer the builtins that Nix lacks."),
              flag("TraceVerbose", false, "Let builtins.traceVerbose print."),
              flag("AbortOnWarn", false, "Make builtins.warn an error."),
              flag("PureEval", false, "Evaluate in Nix's pure mode."),
              flag("RestrictEval", false, "Evaluate in Nix's restricted mode."),
              text("AllowedUris", "What restricted mode may fetch, separated by spaces."),
              flag("Offline", false, "Fetch only from the cache."),
              flag("DiskCache", true, "Keep compiled code in the user's cache folder."),
              option("Precompiled", PRECOMPILED, "A file or resource of precompiled code."),
              option("MaxCallDepth", new OptionKey<>(10_000L, COUNT), "How deep calls may nest."),
              option(
                  "MaxTailCalls",
                  new OptionKey<>(10_000_000L, COUNT),
                  "How long a chain of tail calls may be."),
              option("TimeLimit", TIME_LIMIT, "Seconds that each call from the host may take."),
              option("MemoryLimit", MEMORY_LIMIT, "Bytes by which each call may grow the heap.")));

  private NixOptions() {}

  static boolean hasLimits(OptionValues options) {
    return options.hasBeenSet(TIME_LIMIT) || options.hasBeenSet(MEMORY_LIMIT);
  }

  /** Names and values in turn, with {@code nix.TimeLimit} spelt {@code time_limit}. */
  static List<Object> settings(OptionValues options) {
    List<Object> settings = new ArrayList<>();
    for (OptionDescriptor option : DESCRIPTORS) {
      if (options.hasBeenSet(option.getKey())) {
        String name = option.getName().substring(NixLanguage.ID.length() + 1);
        settings.add(name.replaceAll("\\B(?=[A-Z])", "_").toLowerCase(Locale.ROOT));
        settings.add(options.get(option.getKey()));
      }
    }
    return settings;
  }

  private static OptionDescriptor text(String name, String help) {
    return option(name, new OptionKey<>(""), help);
  }

  private static OptionDescriptor flag(String name, boolean initial, String help) {
    return option(name, new OptionKey<>(initial), help);
  }

  private static OptionDescriptor option(String name, OptionKey<?> key, String help) {
    return OptionDescriptor.newBuilder(key, NixLanguage.ID + "." + name)
        .category(OptionCategory.USER)
        .stability(OptionStability.STABLE)
        .help(help)
        .build();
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
