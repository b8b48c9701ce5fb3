// The program's editor. Tab is left unbound, so that the keyboard can leave it.

import { syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import type { ViewUpdate } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { nix } from "@replit/codemirror-lang-nix";
import { basicSetup, EditorView } from "codemirror";
import type { Failure } from "./messages.js";

const REPLACED = "replaced";

export class Editor {
  readonly #view: EditorView;

  /** `onChange` is told whether the user made the change. */
  constructor(parent: HTMLElement, onChange: (isTyped: boolean) => void) {
    const changed = (update: ViewUpdate) => {
      this.mark([]); // Their places and messages belong to the old text.
      onChange(!update.transactions.some((each) => each.isUserEvent(REPLACED)));
    };
    const extensions = [
      basicSetup,
      nix().language, // Its snippets are left out, since they would take the Enter key.
      syntaxHighlighting(classHighlighter),
      lintGutter(),
      EditorView.lineWrapping,
      EditorView.updateListener.of((update) => update.docChanged && changed(update)),
      EditorView.contentAttributes.of({ "aria-label": "Nix program" }),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  set text(insert: string) {
    const changes = { from: 0, to: this.#view.state.doc.length, insert };
    this.#view.dispatch({ changes, userEvent: REPLACED });
  }

  /** Underline where these failures happened, and nothing else. */
  mark(failures: Failure[]): void {
    const { state } = this.#view;
    const marks = failures.flatMap(({ file, line, column, message }) => {
      if (file !== "«string»" || line === null || column === null) return [];
      const { from: start, text } = state.doc.line(Math.min(line, state.doc.lines));
      // Nix counts bytes.
      const before = new TextDecoder().decode(new TextEncoder().encode(text).slice(0, column - 1));
      const from = start + Math.min(before.length, text.length);
      const word = text.slice(before.length).match(/^([\w.'-]+|.?)/u)?.[0] ?? "";
      return [{ from, to: from + word.length, severity: "error" as const, message }];
    });
    this.#view.dispatch(setDiagnostics(state, marks));
  }
}
