package org.nixpoly.tables;

import static org.nixpoly.tables.TableRunner.NONE;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/**
 * Splits a text into its longest tokens, by an automaton with a stack of modes.
 *
 * @param classes the class of each byte; one more class stands for the end of the text
 * @param starts the first state of each mode
 * @param moves for each state, the next one on each class, or 0
 * @param accepts for each state: the type of a token that ends there, which is 0 if it is skipped;
 *     whether it pops a mode; and the modes that it pushes
 * @param roles each has the type of a token, that of the last one, and perhaps that of the one
 *     before; and then the new type for the earliest of these
 * @param endOfText the type of the two tokens that come last
 */
record Scanner(
    int[] classes, int[] starts, int[][] moves, int[][] accepts, int[][] roles, int endOfText) {
  /** Looking ahead in vain can take quadratic time, which only Python's scanner avoids. */
  private static final int MOST_MOVES_A_BYTE = 16;

  /** The tokens, or null if finding them takes too long. */
  List<Token> scan(String text) {
    List<Token> tokens = new ArrayList<>();
    var modes = new ArrayDeque<Integer>(List.of(0));
    long movesLeft = MOST_MOVES_A_BYTE * (text.length() + 1L);
    int start = 0;
    while (movesLeft >= 0) {
      int state = starts[modes.peek()];
      int[] accepted = accepts[state];
      int end = start;
      for (int at = start; at < text.length(); movesLeft--) {
        state = moves[state][classes[text.charAt(at++)]];
        if (state == 0) {
          break;
        }
        if (accepts[state][0] != NONE) {
          accepted = accepts[state];
          end = at;
        }
      }
      if (accepted[0] == NONE) {
        Token last = new Token(endOfText, start, start);
        tokens.addAll(List.of(last, last));
        return tokens;
      }
      if (accepted[1] != 0 && modes.size() > 1) {
        modes.pop();
      }
      for (int i = 2; i < accepted.length; i++) {
        modes.push(accepted[i]);
      }
      if (accepted[0] != 0) {
        giveRole(tokens, accepted[0]);
        tokens.add(new Token(accepted[0], start, end));
      }
      start = end;
    }
    return null;
  }

  private void giveRole(List<Token> tokens, int next) {
    int last = tokens.size() - 1;
    for (int[] role : roles) {
      if (role[0] == next && last >= 0 && role[1] == tokens.get(last).type()) {
        int index = role[2] == NONE ? last : last - 1;
        if (index == last || (index >= 0 && role[2] == tokens.get(index).type())) {
          tokens.set(index, new Token(role[3], tokens.get(index).start(), tokens.get(index).end()));
        }
        return;
      }
    }
  }
}
