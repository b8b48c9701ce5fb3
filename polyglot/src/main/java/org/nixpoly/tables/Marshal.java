package org.nixpoly.tables;

import static org.nixpoly.tables.TableRunner.NONE;

import java.util.List;
import org.nixpoly.tables.Driver.Match;

/** Writes an outcome in the format of Python's {@code marshal}, which GraalPy reads in Java. */
final class Marshal {
  private static final char INTEGER = 'i';
  private static final char TUPLE = '(';
  private static final char LIST = '[';
  private static final char REFERENCE = 'r';

  /** A list to which a {@link #REFERENCE} can point, by its number among such lists. */
  private static final char SHARED_LIST = LIST | 0x80;

  private final StringBuilder bytes = new StringBuilder();
  private int sharedLists;

  String write(Driver.Outcome outcome) {
    put(TUPLE, 2);
    put(INTEGER, outcome.deepest());
    put(LIST, outcome.ended().size());
    for (Match match : outcome.ended()) {
      put(TUPLE, 4);
      put(INTEGER, match.rule);
      putContext(match);
      putContext(match.parent);
      putTokens(TUPLE, match.following);
    }
    return bytes.toString();
  }

  private void putContext(Match match) {
    if (match.reference == NONE) {
      match.reference = sharedLists++;
      putTokens(SHARED_LIST, match.leading);
    } else {
      put(REFERENCE, match.reference);
    }
  }

  private void putTokens(char kind, List<Token> tokens) {
    put(kind, tokens.size());
    for (Token token : tokens) {
      put(TUPLE, 3);
      put(INTEGER, token.type());
      put(INTEGER, token.start());
      put(INTEGER, token.end());
    }
  }

  private void put(char kind, int number) {
    bytes.append(kind);
    for (int shift = 0; shift < Integer.SIZE; shift += Byte.SIZE) {
      bytes.append((char) (number >> shift & 0xff));
    }
  }
}
