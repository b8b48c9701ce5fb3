package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives;
import com.oracle.truffle.api.frame.VirtualFrame;
import com.oracle.truffle.api.interop.InteropException;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.nodes.RootNode;

/**
 * A call site for one Python method, which the JIT compiles together with that method. The contexts
 * of an engine share it, so it is given the method, and then an array of the arguments.
 */
final class PythonMethod extends RootNode {
  @Child private InteropLibrary interop = InteropLibrary.getFactory().createDispatched(1);

  PythonMethod(NixLanguage language) {
    super(language);
  }

  @Override
  public Object execute(VirtualFrame frame) {
    try {
      return interop.execute(frame.getArguments()[0], (Object[]) frame.getArguments()[1]);
    } catch (InteropException e) {
      throw CompilerDirectives.shouldNotReachHere(e);
    }
  }

  @Override
  public boolean isInternal() {
    return true;
  }
}
