package org.nixpoly.polyglot;

import com.oracle.truffle.api.CallTarget;
import com.oracle.truffle.api.TruffleFile;
import com.oracle.truffle.api.TruffleLanguage;
import com.oracle.truffle.api.frame.VirtualFrame;
import com.oracle.truffle.api.nodes.RootNode;
import com.oracle.truffle.api.source.Source;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.graalvm.options.OptionDescriptors;

/** The language. The contexts of an engine share it, and through it their code. */
@TruffleLanguage.Registration(
    id = NixLanguage.ID,
    name = "Nix",
    implementationName = "nixpoly",
    version = "2.36",
    characterMimeTypes = NixLanguage.MIME_TYPE,
    dependentLanguages = "python",
    contextPolicy = TruffleLanguage.ContextPolicy.SHARED,
    fileTypeDetectors = NixLanguage.Detector.class)
final class NixLanguage extends TruffleLanguage<NixContext> {
  static final String ID = "nix";
  static final String MIME_TYPE = "application/x-nix";

  private static final ContextReference<NixContext> CONTEXT =
      ContextReference.create(NixLanguage.class);

  /** Null while there can be only one context. */
  volatile SharedCode shared;

  private CallTarget[] callSites;

  /** The call site of each of the bridge's entries. */
  synchronized CallTarget[] callSites() {
    if (callSites == null) {
      callSites = new CallTarget[Bridge.Entry.values().length];
      Arrays.setAll(callSites, entry -> new PythonMethod(this).getCallTarget());
    }
    return callSites;
  }

  @Override
  protected void initializeMultipleContexts() {
    shared = new SharedCode();
  }

  @Override
  protected OptionDescriptors getOptionDescriptors() {
    return NixOptions.DESCRIPTORS;
  }

  @Override
  protected NixContext createContext(Env env) {
    return new NixContext(this, env);
  }

  @Override
  protected void initializeContext(NixContext context) {
    context.start();
  }

  @Override
  protected void finalizeContext(NixContext context) {
    context.stop();
  }

  @Override
  protected void disposeContext(NixContext context) {
    context.dispose();
  }

  /** Any thread may call; they take turns. */
  @Override
  protected boolean isThreadAccessAllowed(Thread thread, boolean singleThreaded) {
    return true;
  }

  @Override
  protected Object getScope(NixContext context) {
    return context.bindings;
  }

  @Override
  protected CallTarget parse(ParsingRequest request) {
    CONTEXT.get(null).checkSyntax(request.getSource());
    return new Program(this, request.getSource()).getCallTarget();
  }

  /** Tells Nix files by their names. */
  static final class Detector implements TruffleFile.FileTypeDetector {
    @Override
    public String findMimeType(TruffleFile file) {
      String name = file.getName();
      return name != null && name.endsWith(".nix") ? MIME_TYPE : null;
    }

    @Override
    public Charset findEncoding(TruffleFile file) {
      return StandardCharsets.UTF_8;
    }
  }

  private static final class Program extends RootNode {
    private final Source source;

    Program(NixLanguage language, Source source) {
      super(language);
      this.source = source;
    }

    @Override
    public Object execute(VirtualFrame frame) {
      return CONTEXT.get(this).evaluate(source);
    }

    /** An error brings its own frames, which say more. */
    @Override
    public boolean isInternal() {
      return true;
    }
  }
}
