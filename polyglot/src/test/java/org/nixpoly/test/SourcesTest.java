package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.nixpoly.test.Contexts.OPEN;
import static org.nixpoly.test.Contexts.assertNixError;
import static org.nixpoly.test.Contexts.json;
import static org.nixpoly.test.Contexts.nix;
import static org.nixpoly.test.Contexts.open;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Source;
import org.graalvm.polyglot.Value;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files as sources, and real Nix code. */
class SourcesTest {
  /** Builtins that import Python modules only when they are called. */
  static final String LATE =
      """
      with builtins; toString [
        (fromTOML (toTOML { a = 1; })).a
        (fromJSON "[ 2 ]")
        (match "(a+)b" "aab")
        (substring 0 8 (hashString "sha256" ""))
        (convertHash { hash = "md5:1B2M2Y8AsgTpgAmY7PhCfg=="; toHashFormat = "base16"; })
        (baseNameOf (derivation { name = "a"; builder = "b"; system = "c"; }).drvPath)
        (isString currentSystem)
      ]
      """;

  static final String LATE_RESULTS =
      "1 2 aa e3b0c442 d41d8cd98f00b204e9800998ecf8427e arhvjaf6zmlyn8vh8fgn55rpwnxq0n7l-a.drv 1";

  @Test
  void aFileIsDetectedAndImportsRelativeToItself(@TempDir Path folder) throws IOException {
    Files.createDirectory(folder.resolve("lib é"));
    Files.writeString(folder.resolve("lib é/default.nix"), "import ../answer.nix");
    Files.writeString(folder.resolve("answer.nix"), "42");
    File main = Files.writeString(folder.resolve("main.nix"), "import (./. + \"/lib é\")").toFile();
    assertEquals("nix", Source.findLanguage(main));
    assertEquals(42, OPEN.eval(Source.newBuilder("nix", main).build()).asInt());
  }

  @Test
  void filesAsPeopleSaveThem(@TempDir Path folder) throws IOException {
    String code = "\uFEFFbuiltins.stringLength \"é\"";
    for (var charset : List.of(StandardCharsets.UTF_8, StandardCharsets.UTF_16LE)) {
      File file = Files.writeString(folder.resolve(charset + ".nix"), code, charset).toFile();
      assertEquals(2, OPEN.eval(Source.newBuilder("nix", file).build()).asInt());
    }
    Path latin = folder.resolve("latin.nix");
    Files.writeString(latin, code.substring(1), StandardCharsets.ISO_8859_1);
    assertEquals(1, OPEN.eval(Source.newBuilder("nix", latin.toFile()).build()).asInt());
  }

  @Test
  void textStartsFromTheWorkingFolder(@TempDir Path folder) {
    try (Context context = open().currentWorkingDirectory(folder).build()) {
      assertEquals(folder.resolve("a").toString(), context.eval("nix", "./a").asString());
    }
  }

  @Test
  void builtinsFindTheModulesThatTheyImportLate() {
    assertEquals(LATE_RESULTS, nix(LATE).asString());
  }

  @Test
  void nixpkgsEvaluatesAModuleWithOptionsFromJava() throws IOException, InterruptedException {
    Process finder = new ProcessBuilder("../scripts/find-input", "nixpkgs.lib").start();
    String found = new String(finder.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assumeTrue(finder.waitFor() == 0, "real code: nixpkgs.lib is missing; run `make inputs`");
    Path lib = Path.of(found.strip(), "lib");
    Value configure =
        nix("""
            path: settings: let lib = import path; inherit (lib) mkOption types; in
            (lib.evalModules {
              modules = [
                settings
                ({ config, ... }: {
                  options.host = mkOption { type = types.str; default = "localhost"; };
                  options.ports = mkOption { type = types.listOf types.port; };
                  options.urls = mkOption { type = types.listOf types.str; };
                  config.urls = map (port: "http://${config.host}:${toString port}") config.ports;
                })
              ];
            }).config
            """)
            .execute(lib);
    Value config = configure.execute(Map.of("ports", List.of(80, 8080)));
    assertEquals(
        List.of("http://localhost:80", "http://localhost:8080"),
        config.getMember("urls").as(List.class));
    Value wrong = configure.execute(Map.of("ports", List.of("eighty")));
    assertNixError("throw", "is not of type", () -> json(wrong.getMember("ports")));
  }
}
