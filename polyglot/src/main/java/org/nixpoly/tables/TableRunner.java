package org.nixpoly.tables;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Java's end of {@code nixpoly/syntax/replay.py}, which makes the tables and reads the result. */
public final class TableRunner {
  /** Stands in a table for what is absent. */
  static final int NONE = -1;

  private final Scanner scanner;
  private final Driver driver;

  /** Takes a tuple of tables as Python writes it. Each table is a list of rows of integers. */
  public TableRunner(String written) {
    int[][][] tables = read(written);
    int[][] constants = tables[0];
    int endOfText = constants[2][0];
    int mostDepth = constants[2][1];
    scanner = new Scanner(constants[0], constants[1], tables[1], tables[2], tables[3], endOfText);
    driver = new Driver(tables[4], tables[5], mostDepth);
  }

  /** The steps for a text, or the empty string. Both are bytes, one character each. */
  public String run(String text) {
    List<Token> tokens = scanner.scan(text);
    Driver.Outcome outcome = tokens == null ? null : driver.drive(tokens);
    return outcome == null ? "" : new Marshal().write(outcome);
  }

  private static int[][][] read(String written) {
    List<int[][]> tables = new ArrayList<>();
    List<int[]> rows = new ArrayList<>();
    int[] row = new int[written.length() / 2];
    int length = 0;
    int depth = 0;
    for (int at = 0; at < written.length(); at++) {
      char next = written.charAt(at);
      if (next == '(' || next == '[') {
        depth++;
      } else if (next == ')' || next == ']') {
        if (--depth == 2) {
          rows.add(Arrays.copyOf(row, length));
          length = 0;
        } else if (depth == 1) {
          tables.add(rows.toArray(new int[0][]));
          rows.clear();
        }
      } else if (next != ',' && next != ' ') {
        int start = at;
        while (written.charAt(at + 1) >= '0' && written.charAt(at + 1) <= '9') {
          at++;
        }
        row[length++] = Integer.parseInt(written, start, at + 1, 10);
      }
    }
    return tables.toArray(new int[0][][]);
  }
}
