// Keeps what the user has typed, so that neither reloading nor leaving the page loses it.
//
// Each entry of the tab's history has its own draft, which Back and Forward bring back. The latest
// draft of all also outlives the tab.

const LATEST = "nixpoly:latest";

/** The address cannot tell entries apart, since it changes only when a program is run. */
function entryKey(): string {
  if (!history.state?.entry) history.replaceState({ entry: String(Math.random()) }, "");
  return `nixpoly:${history.state.entry}`;
}

/** A browser may forbid storage, or have none left. The page then works without it. */
function tolerating<Result>(action: () => Result): Result | null {
  try {
    return action();
  } catch {
    return null;
  }
}

export function keepInThisEntry(text: string): void {
  tolerating(() => sessionStorage.setItem(entryKey(), text));
}

export function saveDraft(text: string): void {
  keepInThisEntry(text);
  tolerating(() => localStorage.setItem(LATEST, text));
}

export function draftOfThisEntry(): string | null {
  return tolerating(() => sessionStorage.getItem(entryKey()));
}

export function latestDraft(): string | null {
  return tolerating(() => localStorage.getItem(LATEST));
}
