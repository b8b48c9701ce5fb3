package org.nixpoly.polyglot;

import com.oracle.truffle.api.frame.VirtualFrame;
import com.oracle.truffle.api.nodes.RootNode;
import com.oracle.truffle.api.source.SourceSection;
import java.util.List;

/**
 * One step of a Nix error's trace, as a Truffle stack frame.
 *
 * <p>Truffle builds a stack trace only from the functions that an exception is thrown out of. So
 * each step is a function that throws its argument.
 */
final class TraceFrame extends RootNode {
  private final String name;
  private final SourceSection section;

  TraceFrame(NixLanguage language, String name, SourceSection section) {
    super(language);
    this.name = name;
    this.section = section;
  }

  /** Throws {@code error} out of each frame, innermost first, and returns it. */
  static NixException unwind(NixException error, List<TraceFrame> frames) {
    for (int i = 0; i < frames.size(); i++) {
      TraceFrame caller = i + 1 < frames.size() ? frames.get(i + 1) : null;
      try {
        frames.get(i).getCallTarget().call(caller, error);
      } catch (NixException expected) {
        // Truffle has added the frame.
      }
    }
    return error;
  }

  @Override
  public Object execute(VirtualFrame frame) {
    throw (NixException) frame.getArguments()[0];
  }

  @Override
  public String getName() {
    return name;
  }

  @Override
  public SourceSection getSourceSection() {
    return section;
  }

  @Override
  protected boolean isInstrumentable() {
    return false;
  }
}
