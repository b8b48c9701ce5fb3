/**
 * Runs the tables that are generated from the grammar, which Java does far sooner than GraalPy's
 * interpreter. It needs nothing but the JDK, so that the launcher of GraalPy can have it too.
 */
package org.nixpoly.tables;
