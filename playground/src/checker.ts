// Looks for errors while the user types. It has a worker of its own, which starts at the first edit,
// so that a check and an evaluation never wait for each other.

import { Client, type Outcome } from "./client.js";
import type { Problem } from "./messages.js";

const PAUSE = 300; // The milliseconds without an edit after which a text is checked.

export class Checker {
  readonly #client = new Client({ onState() {}, onTrace() {} });
  readonly #onChecked: (outcome: Outcome<Problem[]>) => void;
  #asked?: Promise<Outcome<Problem[]>>;
  #edits = 0;

  /** `onChecked` hears only of the latest text. */
  constructor(onChecked: (outcome: Outcome<Problem[]>) => void) {
    this.#onChecked = onChecked;
  }

  async check(text: string): Promise<void> {
    const edit = ++this.#edits;
    await new Promise((resume) => setTimeout(resume, PAUSE));
    await this.#asked;
    if (edit !== this.#edits) return;
    this.#asked = this.#client.ask({ run: { number: 0, text }, question: ["problems"] });
    const outcome = await this.#asked;
    if (edit === this.#edits) this.#onChecked(outcome);
  }

  /** Drop the check of a text that has left the editor. */
  cancel(): void {
    this.#edits++;
  }
}
