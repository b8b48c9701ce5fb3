package org.nixpoly.polyglot;

import java.util.function.Consumer;

/**
 * The terms of the calls that a {@code NixEvaluator} makes, which an interrupt stops too.
 *
 * @param seconds the time limit, or 0 for that of the context's options
 * @param onTrace takes each trace and warning, on the caller's thread
 * @param isWatch whether a change to a file that the call has read stops it too
 */
public record Terms(double seconds, Consumer<String> onTrace, boolean isWatch) {}
