package org.nixpoly.polyglot;

import java.util.List;

/** Says which parts of a Nix value are to be evaluated and brought over, as {@link Data}. */
public interface Plan {
  /** Whether a list or a set is wanted as a lazy value too, besides its members. */
  boolean keepsWhole();

  /** Whether a derivation stands for its output. */
  boolean takesOutput();

  /** Whether a set that was made from this object of the host's is wanted as that object. */
  boolean takes(Object host);

  /** The plan for a list's elements, or null if a list is to stay lazy. */
  Plan element();

  /** The attributes that have plans of their own, or null if a set is to stay lazy. */
  List<String> names();

  /** The plan for the one at an index among those. */
  Plan member(int index);

  /** The plan for all other attributes, or null if only their names are wanted. */
  Plan others();
}
