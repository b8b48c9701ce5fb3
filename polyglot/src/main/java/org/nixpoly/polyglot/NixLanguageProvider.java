package org.nixpoly.polyglot;

import com.oracle.truffle.api.TruffleFile;
import com.oracle.truffle.api.TruffleLanguage;
import com.oracle.truffle.api.provider.TruffleLanguageProvider;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.List;

/** How Truffle finds the language, and tells its files by their names. */
@TruffleLanguage.Registration(
    id = NixLanguage.ID,
    name = "Nix",
    implementationName = "nixpoly",
    version = "2.36",
    characterMimeTypes = NixLanguage.MIME_TYPE,
    dependentLanguages = "python",
    contextPolicy = TruffleLanguage.ContextPolicy.SHARED)
public final class NixLanguageProvider extends TruffleLanguageProvider {
  @Override
  protected String getLanguageClassName() {
    return NixLanguage.class.getName();
  }

  @Override
  protected Object create() {
    return new NixLanguage();
  }

  @Override
  protected Collection<String> getServicesClassNames() {
    return List.of();
  }

  @Override
  protected List<?> createFileTypeDetectors() {
    return List.of(new Detector());
  }

  private static final class Detector implements TruffleFile.FileTypeDetector {
    @Override
    public String findMimeType(TruffleFile file) {
      String name = file.getName();
      return name != null && name.endsWith(".nix") ? NixLanguage.MIME_TYPE : null;
    }

    @Override
    public Charset findEncoding(TruffleFile file) {
      return StandardCharsets.UTF_8;
    }
  }
}
