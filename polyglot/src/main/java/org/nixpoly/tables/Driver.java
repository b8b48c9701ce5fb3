package org.nixpoly.tables;

import static org.nixpoly.tables.TableRunner.NONE;

import java.util.ArrayList;
import java.util.List;

/**
 * Runs the table of an LL(1) parser, and notes each rule as it ends.
 *
 * @param actions for each state, the row of {@code steps} for each type of token; a negative type
 *     counts from the end
 * @param steps each has the state to go to with the token; or else the rule to end, and whether
 *     that only passes on the value of another; and then the states to return to, one for each rule
 *     that is entered first
 * @param mostDepth how many rules may be open at once
 */
record Driver(int[][] actions, int[][] steps, int mostDepth) {
  private static final int FIRST_RETURN = 3;

  /** The rules in the order of their ending, and the most that were open at once. */
  record Outcome(List<Match> ended, int deepest) {}

  /** One use of a rule. */
  static final class Match {
    /** The token at which it began, and those that it took before its first rule. */
    final List<Token> leading = new ArrayList<>(2);

    /** The tokens that its parent took next, before any other rule. */
    final List<Token> following = new ArrayList<>(0);

    final int returnState;
    Match parent;
    Match lastChild;
    int rule;

    /** Its number among the objects that {@link Marshal} has written. */
    int reference = NONE;

    Match(Match parent, int returnState, Token first) {
      this.parent = parent;
      this.returnState = returnState;
      leading.add(first);
    }
  }

  /** Null if the tokens do not match, or nest too deeply. */
  Outcome drive(List<Token> tokens) {
    List<Match> ended = new ArrayList<>();
    Match open = new Match(new Match(null, NONE, tokens.get(0)), NONE, tokens.get(0));
    int state = 0;
    int depth = 1;
    int deepest = 1;
    for (Token token : tokens) {
      while (true) {
        int[] step = steps[actions[state][Math.floorMod(token.type(), actions[state].length)]];
        for (int i = FIRST_RETURN; i < step.length; i++) {
          open = new Match(open, step[i], token);
          deepest = Math.max(deepest, ++depth);
        }
        if (deepest > mostDepth || (step[0] == NONE && step[1] == NONE)) {
          return null;
        }
        if (step[0] != NONE) {
          (open.lastChild == null ? open.leading : open.lastChild.following).add(token);
          state = step[0];
          break;
        }
        Match result = step[2] == 0 ? open : open.lastChild;
        if (result == open) {
          open.rule = step[1];
          ended.add(open);
        }
        if (--depth == 0) {
          return new Outcome(ended, deepest);
        }
        state = open.returnState;
        open = open.parent;
        result.parent = open;
        open.lastChild = result;
      }
    }
    return null;
  }
}
