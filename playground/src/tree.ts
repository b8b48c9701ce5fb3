// The result as a tree that evaluates a member when it is opened. All of it goes in as text.

import type { Frame } from "../../node/src/errors.js";
import type { Outcome } from "./client.js";
import type { Failure, Page, Summary } from "./messages.js";

/** `onStart` is called when the evaluator turns to this member. */
export type Load = (branch: Branch, start: number, onStart: () => void) => Promise<Outcome<Page>>;

const MOST_OPENED = 200; // At once, since a value may be endless.
const DEEPEST_OPENED = 6;

export class Branch {
  readonly element = document.createElement("details");
  /** The position of a member at each level, and the names that lead here in the same way. */
  readonly route: number[];
  readonly names: string[];
  readonly #row = document.createElement("summary");
  readonly #label = element("span", "");
  readonly #list = document.createElement("ul");
  readonly #children: Branch[] = [];
  readonly #load: Load;
  #opening?: Promise<boolean>;

  constructor(
    load: Load,
    route: number[] = [],
    names: string[] = [],
    known: Summary = { text: null, size: 0 },
  ) {
    this.#load = load;
    this.route = route;
    this.names = names;
    const name = names.at(-1);
    this.#row.append(...(name ? [element("span", name, "name"), " = "] : []), this.#label);
    this.element.append(this.#row, this.#list);
    this.element.addEventListener("toggle", () => this.element.open && this.open());
    this.#show(known);
    if (this.element.className === "leaf") {
      this.#row.tabIndex = -1;
      this.#opening = Promise.resolve(true);
    }
  }

  /** False if it was stopped. Then it can be opened again. */
  open(): Promise<boolean> {
    this.element.open = true;
    this.#opening ??= this.#loadPage().then((isDone) => {
      if (!isDone) {
        this.#opening = undefined;
        this.element.open = false;
      }
      return isDone;
    });
    return this.#opening;
  }

  /** Level by level, until `MOST_OPENED` more are open or `DEEPEST_OPENED` levels are. */
  async openAll(): Promise<void> {
    const waiting: Branch[] = [this];
    let left = MOST_OPENED;
    for (const branch of waiting) {
      if (!branch.#opening && left-- === 0) return;
      if (!(await branch.open())) return;
      if (branch.route.length < DEEPEST_OPENED) waiting.push(...branch.#children);
    }
  }

  async #loadPage(): Promise<boolean> {
    this.#row.className = "waiting";
    const { value: page, failure } = await this.#load(this, this.#children.length, () => {
      this.#row.className = "running";
    });
    this.#row.className = "";
    if (failure) {
      this.#label.textContent = "«error»";
      this.#list.append(describe(failure));
    } else if (page) {
      this.#show(page);
      for (const member of page.members) {
        const child = new Branch(
          this.#load,
          [...this.route, this.#children.length],
          [...this.names, member.name],
          member,
        );
        this.#children.push(child);
        this.#list.append(element("li", child.element));
      }
      if (this.#children.length < page.size) this.#offerMore(page.size - this.#children.length);
    }
    // A long value makes the row taller.
    if (this.#row.matches(":focus-visible")) this.#row.scrollIntoView({ block: "nearest" });
    return Boolean(page ?? failure);
  }

  #offerMore(count: number): void {
    const button = element("button", `Show more of the other ${count}`);
    const item = element("li", button);
    const first = this.#children.length;
    const showMore = async () => {
      button.onclick = null;
      if (await this.#loadPage()) {
        item.remove();
        const next = this.#children[first];
        if (next) next.#row.focus();
      } else {
        button.onclick = showMore;
      }
    };
    button.onclick = showMore;
    this.#list.append(item);
  }

  #show({ text, size }: Summary): void {
    this.#label.textContent = text ?? "…";
    this.#label.className = text === null ? "pending" : size > 0 ? "container" : "value";
    this.element.className = text !== null && size === 0 ? "leaf" : "";
  }
}

function describe(failure: Failure): HTMLElement {
  const frames = [...failure.trace].reverse().map((frame) => `… ${frame.message}${placeOf(frame)}`);
  const item = element("li", element("strong", `error: ${failure.message}`), "error");
  item.append(placeOf(failure), element("div", frames.join("\n"), "frames"));
  return item;
}

function placeOf({ line, column }: Frame): string {
  return line === null ? "" : ` (at ${line}:${column})`;
}

function element(tag: string, content: string | Node, className = ""): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(content);
  return made;
}
