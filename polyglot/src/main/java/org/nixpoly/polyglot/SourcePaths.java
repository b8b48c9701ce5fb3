package org.nixpoly.polyglot;

import com.oracle.truffle.api.source.Source;
import java.io.File;
import java.net.URL;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds where a source lies. For one from a URL, Truffle's own path is a piece of that URL. */
final class SourcePaths {
  /** A local jar with its final mark, and an entry. Spring Boot's scheme is {@code nested}. */
  private static final Pattern IN_JAR = Pattern.compile("(?:file|nested):(.*!)/(.*)");

  private SourcePaths() {}

  /** A path, which is empty for text; or an array of a jar's path, an entry and a reader. */
  static Object forPython(Source source) {
    URL url = source.getURL();
    if (url != null && url.getProtocol().equals("jar")) {
      Matcher parts = IN_JAR.matcher(url.getPath());
      if (parts.matches()) {
        String jar = new File(decoded(parts.group(1))).getPath();
        return new ArrayOf(new Object[] {jar, decoded(parts.group(2)), new Jar(url).forPython()});
      }
    }
    return shown(source) == null ? "" : shown(source);
  }

  /** The path of a source as a user knows it, or null if it has none. */
  static String shown(Source source) {
    URL url = source.getURL();
    if (url == null) {
      return source.getPath();
    }
    Matcher parts = IN_JAR.matcher(url.getPath());
    if (url.getProtocol().equals("jar") && parts.matches()) {
      return new File(decoded(parts.group(1))).getPath() + "/" + decoded(parts.group(2));
    }
    return url.getProtocol().equals("file") ? name(url) : source.getPath();
  }

  static Path file(URL url) {
    return Path.of(name(url));
  }

  private static String name(URL file) {
    String host = file.getHost();
    String share = host == null || host.isEmpty() || host.equals("localhost") ? "" : "//" + host;
    return new File(share + decoded(file.getPath())).getPath();
  }

  /** Unlike {@code URL.toURI}, this takes the unescaped names that older code puts into URLs. */
  private static String decoded(String path) {
    String escaped = path.replace("+", "%2B").replaceAll("%(?!\\p{XDigit}{2})", "%25");
    return URLDecoder.decode(escaped, StandardCharsets.UTF_8);
  }
}
