// The list of the user's programs and the examples. It decides which program an edit changes.

import { keepInThisEntry } from "./drafts.js";
import { type Program, programs, programWith, remove, save } from "./programs.js";

declare const EXAMPLES: Record<string, string>;

const LONGEST_TITLE = 28;
const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "short", timeStyle: "medium" });

export class Shelf {
  readonly #list: HTMLSelectElement;
  readonly #own = Object.assign(document.createElement("optgroup"), { label: "Your programs" });
  /** The next edit replaces this program. Without one, it starts another. */
  #edited?: Program;

  constructor(list: HTMLSelectElement, onChoose: (text: string) => void) {
    this.#list = list;
    const examples = Object.assign(document.createElement("optgroup"), { label: "Examples" });
    for (const name of Object.keys(EXAMPLES)) {
      examples.append(new Option(name.charAt(0).toUpperCase() + name.slice(1), name));
    }
    list.append(this.#own, examples);
    list.onchange = () => {
      const text = EXAMPLES[list.value] ?? programs().find(({ key }) => key === list.value)?.text;
      if (text !== undefined) onChoose(text);
    };
  }

  /** The newest program, or else the first example. */
  get first(): string {
    return programs()[0]?.text ?? Object.values(EXAMPLES)[0] ?? "";
  }

  /** A link's text is not the user's own before it is edited. */
  openLink(): void {
    this.#edited = undefined;
  }

  /** A text that only the tab's history still had is saved again. */
  open(text: string): void {
    keepInThisEntry(text);
    this.#edited = isWork(text) ? (programWith(text) ?? save(text)) : undefined;
  }

  /** `isAfresh` says that the edit left nothing of the text, which then stays as it was saved. */
  edit(text: string, isAfresh: boolean): void {
    keepInThisEntry(text);
    const earlier = isAfresh ? undefined : this.#edited;
    const twin = programWith(text);
    if (twin && twin.key === earlier?.key) return;
    this.#edited = isWork(text) && !twin ? save(text, earlier) : undefined;
    if (earlier && !this.#edited) remove(earlier);
  }

  delete(text: string): void {
    for (const program of programs()) if (program.text === text) remove(program);
  }

  /** Bring the list up to date, and select this text in it. */
  show(text: string): void {
    const all = programs();
    this.#own.replaceChildren(...all.map((program) => new Option(titleOf(program), program.key)));
    this.#own.hidden = all.length === 0;
    const example = Object.keys(EXAMPLES).find((name) => EXAMPLES[name] === text);
    this.#list.value = all.find((program) => program.text === text)?.key ?? example ?? "";
  }
}

function isWork(text: string): boolean {
  return text.trim() !== "" && !Object.values(EXAMPLES).includes(text);
}

function titleOf({ text, time }: Program): string {
  const characters = [...text.trim().slice(0, 500).replace(/\s+/g, " ")];
  const rest = characters.length > LONGEST_TITLE ? "…" : "";
  const title = characters.slice(0, LONGEST_TITLE).join("") + rest;
  return time ? `${title} (${TIME.format(time)})` : title;
}
