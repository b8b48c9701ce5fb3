package org.nixpoly.maven;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;

/**
 * Precompiled files, named by a hash of all that they were made from. So an entry is never out of
 * date, and builds that run at the same time can share the folder.
 */
final class CodeCache {
  private static final Duration KEPT_UNUSED = Duration.ofDays(30);

  private final Path folder;
  private final String compiler;

  /** {@code compiler} tells nixpoly's build and its options from any others. */
  CodeCache(Path folder, String compiler) throws IOException {
    this.folder = Files.createDirectories(folder);
    this.compiler = compiler;
  }

  /** Returns where the code of a source belongs. If it is there, it counts as used today. */
  Path entry(Path source) throws IOException {
    MessageDigest hash = sha256();
    hash.update((compiler + "\0").getBytes(UTF_8));
    hash.update(Files.readAllBytes(source));
    Path entry = folder.resolve(HexFormat.of().formatHex(hash.digest()) + ".nixc");
    entry.toFile().setLastModified(System.currentTimeMillis());
    return entry;
  }

  /** Deletes the entries that no build has used for long, and no other file. */
  void prune() {
    long oldest = System.currentTimeMillis() - KEPT_UNUSED.toMillis();
    File[] entries = folder.toFile().listFiles((in, name) -> name.matches("[0-9a-f]{64}\\.nixc"));
    for (File entry : entries == null ? new File[0] : entries) {
      if (entry.lastModified() < oldest) {
        entry.delete();
      }
    }
  }

  private static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JDK has SHA-256.", e);
    }
  }
}
