package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives;
import com.oracle.truffle.api.frame.VirtualFrame;
import com.oracle.truffle.api.interop.InteropException;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.nodes.RootNode;

/** A call site for one Python method, which the JIT compiles together with that method. */
final class PythonMethod extends RootNode {
  private final Object method;
  @Child private InteropLibrary interop = InteropLibrary.getFactory().createDispatched(1);

  PythonMethod(NixLanguage language, Object method) {
    super(language);
    this.method = method;
  }

  @Override
  public Object execute(VirtualFrame frame) {
    try {
      return interop.execute(method, frame.getArguments());
    } catch (InteropException e) {
      throw CompilerDirectives.shouldNotReachHere(e);
    }
  }

  @Override
  public boolean isInternal() {
    return true;
  }
}
