/**
 * Registers Nix with Truffle, and leaves all its semantics to the Python package {@code nixpoly}.
 *
 * <p>{@link NixLanguage} makes a {@link NixContext} for each polyglot context. That starts GraalPy
 * on the modules in this jar ({@link PythonBundle}) and talks to {@code nixpoly.bridge.jvm} through
 * a {@link Bridge}. Nix values reach hosts as {@link NixValue}s and errors as {@link
 * NixException}s; {@link HostValues} converts the other way. Whole values pass through the {@link
 * Gateway}. An evaluation starts on its caller's stack, and goes on on a {@link DeepStack}.
 */
package org.nixpoly.polyglot;
