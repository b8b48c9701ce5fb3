// The program's editor. Tab is left unbound, so that the keyboard can leave it.

import { syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import type { ViewUpdate } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { nix } from "@replit/codemirror-lang-nix";
import { basicSetup, EditorView } from "codemirror";
import type { Failure, Problem } from "./messages.js";

export class Editor {
  readonly #view: EditorView;
  readonly #extensions: Extension;
  #problems: Problem[] = [];
  #failures: Problem[] = [];

  /** `onEdit` is told whether the user has replaced or deleted the whole text at once. */
  constructor(parent: HTMLElement, onEdit: (isAfresh: boolean) => void) {
    const changed = ({ changes }: ViewUpdate) => {
      this.#mark([], []); // Their places and messages belong to the old text.
      let kept = 0;
      changes.iterGaps((_before, _after, length) => {
        kept += length;
      });
      onEdit(kept === 0 && changes.length > 1); // The last of many Backspaces does not count.
    };
    this.#extensions = [
      basicSetup,
      nix().language, // Its snippets are left out, since they would take the Enter key.
      syntaxHighlighting(classHighlighter),
      lintGutter(),
      EditorView.lineWrapping,
      EditorView.updateListener.of((update) => update.docChanged && changed(update)),
      EditorView.contentAttributes.of({ "aria-label": "Nix program" }),
    ];
    this.#view = new EditorView({ parent });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Show another program. That is no edit, so Undo cannot lead back to the one before. */
  open(doc: string): void {
    this.#view.setState(EditorState.create({ doc, extensions: this.#extensions }));
    this.#mark([], []);
  }

  lineAt(offset: number): number {
    return this.#view.state.doc.lineAt(offset).number;
  }

  /** Underline what a check of the text has found. */
  markProblems(problems: Problem[]): void {
    this.#mark(problems, this.#failures);
  }

  /** Underline where the evaluation has failed. */
  markFailures(failures: Failure[]): void {
    const { doc } = this.#view.state;
    const marks = failures.flatMap(({ file, line, column, message }) => {
      if (file !== "«string»" || line === null || column === null) return [];
      const { from: start, text } = doc.line(Math.min(line, doc.lines));
      // Nix counts bytes.
      const before = new TextDecoder().decode(new TextEncoder().encode(text).slice(0, column - 1));
      const from = start + Math.min(before.length, text.length);
      return [{ from, to: from, message }];
    });
    this.#mark(this.#problems, marks);
  }

  #mark(problems: Problem[], failures: Problem[]): void {
    this.#problems = problems;
    this.#failures = failures;
    const others = failures.filter(({ from }) => !problems.some((each) => each.from === from));
    const { doc } = this.#view.state;
    const marks = [...problems, ...others].map(({ from, to, message }) => {
      // An error that has a place but no extent is shown on the word there.
      const word = doc.sliceString(from, doc.lineAt(from).to).match(/^([\w.'-]+|.?)/u)?.[0] ?? "";
      return { from, to: to > from ? to : from + word.length, message, severity: "error" as const };
    });
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }
}
