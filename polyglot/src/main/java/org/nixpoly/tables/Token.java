package org.nixpoly.tables;

/** A token's type, and the offsets of its start and its end. */
record Token(int type, int start, int end) {}
