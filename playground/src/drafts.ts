// The text of each entry in the tab's history, which a reload, Back and Forward bring back.

import { tolerating } from "./programs.js";

/** The address cannot tell entries apart, since it changes only when a program is run. */
function entryKey(): string {
  if (!history.state?.entry) history.replaceState({ entry: String(Math.random()) }, "");
  return `nixpoly:${history.state.entry}`;
}

/** The entry's own state is the second choice, since browsers limit how often that may change. */
export function keepInThisEntry(text: string): void {
  const isStored = tolerating(() => {
    sessionStorage.setItem(entryKey(), text);
    return true;
  });
  const state = { entry: history.state?.entry, text: isStored ? undefined : text };
  if (state.text !== history.state?.text) tolerating(() => history.replaceState(state, ""));
}

export function draftOfThisEntry(): string | null {
  return history.state?.text ?? tolerating(() => sessionStorage.getItem(entryKey()));
}
