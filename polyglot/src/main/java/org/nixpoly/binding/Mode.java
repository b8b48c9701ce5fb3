package org.nixpoly.binding;

/** The ways to decode. */
public enum Mode {
  /** An attribute that has no property is a mistake. */
  STRICT,
  /** Such an attribute is left unevaluated. */
  KNOWN,
  /** As strict, but the result must outlive the context, and so may hold no lazy value. */
  DETACHED
}
