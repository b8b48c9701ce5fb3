// The user's programs, which outlive the tab and which all tabs share.
//
// The text under a key never changes. An edit is saved under a new key, and only then is the version
// that it came from removed. So two tabs that edit one program end up with a program each.

export interface Program {
  key: string;
  text: string;
  /** When it was saved, in milliseconds. It is 0 if that is not known. */
  time: number;
}

const PREFIX = "nixpoly:program:";
const ONLY_PROGRAM = "nixpoly:latest"; // Earlier releases kept one program, under this key.

/** What the browser has refused to store. It lasts for as long as the page does. */
const unsaved = new Map<string, string>();

/** A browser may forbid storage, or have none left. */
export function tolerating<Result>(action: () => Result): Result | null {
  try {
    return action();
  } catch {
    return null;
  }
}

/** The newest comes first. */
export function programs(): Program[] {
  const stored: [string, string][] = tolerating(() => Object.entries(localStorage)) ?? [];
  return [...stored, ...unsaved]
    .filter(([key, text]) => (key.startsWith(PREFIX) || key === ONLY_PROGRAM) && text.trim())
    .map(([key, text]) => ({ key, text, time: Number(key.split(":")[2] ?? 0) }))
    .sort((one, other) => other.time - one.time);
}

export function programWith(text: string): Program | undefined {
  return programs().find((program) => program.text === text);
}

/** If the browser refuses the new text, the `earlier` version stays in its storage. */
export function save(text: string, earlier?: Program): Program {
  const time = Date.now();
  const key = `${PREFIX}${time}:${Math.random()}`;
  if (earlier) unsaved.delete(earlier.key);
  unsaved.set(key, text);
  store();
  if (earlier && !unsaved.has(key)) remove(earlier);
  return { key, text, time };
}

export function remove({ key, text }: Program): void {
  unsaved.delete(key);
  // A tab of an earlier release may have put another text under its key.
  tolerating(() => localStorage.getItem(key) === text && localStorage.removeItem(key));
  store();
}

export function hasUnsaved(): boolean {
  return unsaved.size > 0;
}

function store(): void {
  for (const [key, text] of unsaved) {
    tolerating(() => {
      localStorage.setItem(key, text);
      unsaved.delete(key);
    });
  }
}
