package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.nixpoly.test.Contexts.COUNT;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.closed;
import static org.nixpoly.test.Contexts.nix;

import com.sun.net.httpserver.HttpServer;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Source;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.io.FileSystem;
import org.graalvm.polyglot.io.IOAccess;
import org.graalvm.polyglot.proxy.ProxyArray;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The context's permissions are the sandbox. */
class PermissionsTest {
  @Test
  void aContextWithNoPermissions(@TempDir Path folder) throws IOException {
    Path secret = Files.writeString(folder.resolve("secret.nix"), "1");
    File entry = Files.writeString(folder.resolve("entry.nix"), "import ./secret.nix").toFile();
    try (Context context = Context.create("nix")) {
      assertEquals(1, context.eval("nix", "(builtins.fromJSON ''{ \"a\": 1 }'').a").asInt());
      assertEquals(
          "x", context.eval("nix", "with builtins; readFile (toFile \"a\" \"x\")").asString());
      assertEquals("", context.eval("nix", "builtins.getEnv \"PATH\"").asString());
      assertFalse(context.eval("nix", "builtins.pathExists " + secret).asBoolean());
      for (String builtin : List.of("readFile", "import", "readDir", "fetchGit", "toJSON")) {
        String code = "builtins." + builtin + " " + secret;
        assertNixError("access", "allowIO", () -> context.eval("nix", code));
      }
      assertNixError("access", "allowEnvironmentAccess", () -> context.eval("nix", "~/a"));
      Source source = Source.newBuilder("nix", entry).build();
      assertNixError("access", "allowIO", () -> context.eval(source));

      Value same = context.eval("nix", "value: value");
      for (Object hidden : List.of(List.of(1), Map.of("a", 1), new int[0], new Object())) {
        assertNixError("type", "allowHostAccess", () -> same.execute(hidden));
      }
      assertEquals(1, same.execute(ProxyArray.fromArray(1)).getArraySize());

      assertEquals(9000, context.eval("nix", COUNT + " 9000").asInt());
      assertEquals(50, context.eval("nix", COUNT + " 50").asInt());
    }
  }

  @Test
  void theEnvironmentIsWhatTheContextIsGiven() {
    try (Context context = closed().environment("GIVEN", "é").build()) {
      Value getEnv = context.eval("nix", "builtins.getEnv");
      assertEquals("é", getEnv.execute("GIVEN").asString());
      assertEquals("", getEnv.execute("PATH").asString());
    }
    assertEquals(System.getenv("PATH"), nix("builtins.getEnv \"PATH\"").asString());
  }

  @Test
  void aCustomFileSystemIsAllThatNixSees(@TempDir Path folder) throws IOException {
    Path outside = Files.writeString(folder.resolve("outside"), "secret");
    try (var zip = FileSystems.newFileSystem(folder.resolve("a.zip"), Map.of("create", true))) {
      Files.createDirectory(zip.getPath("/site"));
      Files.writeString(zip.getPath("/site/default.nix"), "builtins.readFile ./name");
      Files.writeString(zip.getPath("/site/name"), "zipped");
      Files.writeString(zip.getPath("/wide.nix"), "\"unicode\"", StandardCharsets.UTF_16);
      FileSystem files = FileSystem.newReadOnlyFileSystem(FileSystem.newFileSystem(zip));
      try (Context context =
          closed().allowIO(IOAccess.newBuilder().fileSystem(files).build()).build()) {
        assertEquals("zipped", context.eval("nix", "import /site").asString());
        Value listing = context.eval("nix", "builtins.readDir /site");
        assertEquals(Set.of("default.nix", "name"), listing.getMemberKeys());
        assertTrue(context.eval("nix", "\"${/site}\"").asString().endsWith("-site"));
        assertFalse(context.eval("nix", "builtins.pathExists " + outside).asBoolean());
        assertEquals("unicode", context.eval("nix", "import /wide.nix").asString());
        assertEquals(SourcesTest.LATE_RESULTS, context.eval("nix", SourcesTest.LATE).asString());
      }
    }
  }

  @Test
  void socketsAndProcessesNeedTheirOwnPermissions(@TempDir Path folder) throws IOException {
    AtomicInteger requests = new AtomicInteger();
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          requests.incrementAndGet();
          exchange.sendResponseHeaders(200, 6);
          exchange.getResponseBody().write("served".getBytes(StandardCharsets.UTF_8));
          exchange.close();
        });
    server.start();
    int port = server.getAddress().getPort();
    String fetch = "with builtins; readFile (fetchurl \"http://127.0.0.1:" + port + "/a\")";
    Context.Builder builder =
        closed()
            .allowCreateThread(true)
            .environment("NIXPOLY_CACHE_DIR", folder.resolve("cache").toString());
    IOAccess filesOnly = IOAccess.newBuilder().allowHostFileAccess(true).build();
    try (Context offline = builder.allowIO(filesOnly).build();
        Context online = builder.allowIO(IOAccess.ALL).build()) {
      assertNixError("access", "sockets", () -> offline.eval("nix", fetch));
      assertEquals(0, requests.get());
      assertEquals("served", online.eval("nix", fetch).asString());
      Files.createDirectory(folder.resolve(".git"));
      String git = "fetchGit " + folder;
      assertNixError("access", "allowCreateProcess", () -> online.eval("nix", git));
    } finally {
      server.stop(0);
    }
  }
}
