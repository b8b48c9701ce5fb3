package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives;
import com.oracle.truffle.api.frame.VirtualFrame;
import com.oracle.truffle.api.interop.InteropException;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.nodes.RootNode;

/**
 * A call site for one Python method, which the JIT compiles together with that method. The contexts
 * of an engine share it, so it is given the method's function, its object, and an array of the
 * other arguments. All bound methods would pass through one call site of GraalPy's, which is
 * slower.
 */
final class PythonMethod extends RootNode {
  @Child private InteropLibrary interop = InteropLibrary.getFactory().createDispatched(1);

  PythonMethod(NixLanguage language) {
    super(language);
  }

  @Override
  public Object execute(VirtualFrame frame) {
    Object[] given = (Object[]) frame.getArguments()[2];
    Object[] arguments = new Object[1 + given.length];
    arguments[0] = frame.getArguments()[1];
    System.arraycopy(given, 0, arguments, 1, given.length);
    try {
      return interop.execute(frame.getArguments()[0], arguments);
    } catch (InteropException e) {
      throw CompilerDirectives.shouldNotReachHere(e);
    }
  }

  @Override
  public boolean isInternal() {
    return true;
  }
}
