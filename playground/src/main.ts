// Joins the page's controls to the editor, the tree and the worker.

import { Client, type State } from "./client.js";
import { draftOfThisEntry, keepInThisEntry, latestDraft, saveDraft } from "./drafts.js";
import { Editor } from "./editor.js";
import type { Failure, Page, Run } from "./messages.js";
import { Branch } from "./tree.js";

declare const EXAMPLES: Record<string, string>;

const STATUS = {
  busy: "Evaluating…",
  idle: "Ready",
  failed: "The evaluator has failed. Run tries again.",
};

const byId = <Kind extends HTMLElement>(id: string) => document.getElementById(id) as Kind;
const examples = byId<HTMLSelectElement>("examples");
const stop = byId<HTMLButtonElement>("stop");
const openAll = byId<HTMLButtonElement>("open-all");
const progress = byId<HTMLProgressElement>("progress");
const generated = byId<HTMLDetailsElement>("generated");
const status = byId("status");
const ownProgram = new Option("Your program", "own");

const editor = new Editor(byId("editor"), (isTyped) => {
  (isTyped ? saveDraft : keepInThisEntry)(editor.text);
  if (editor.text !== EXAMPLES[examples.value]) examples.value = "";
  ownProgram.hidden = latestDraft() === null;
  byId("stale").hidden = editor.text === run.text;
});
const client = new Client({ onState: showState, onTrace: showTrace });
let run: Run = { number: 0, text: "" };

function showState(state: State): void {
  progress.hidden = state.kind !== "loading";
  const isWorking = state.kind === "loading" || state.kind === "busy";
  if (document.activeElement === stop && !isWorking) byId("run").focus();
  stop.disabled = !isWorking;
  if (state.kind !== "loading") {
    status.textContent = STATUS[state.kind];
  } else if (state.fraction < 1) {
    progress.value = state.fraction;
    status.textContent = "Loading the evaluator…";
  } else {
    progress.removeAttribute("value");
    status.textContent = "Starting the evaluator…";
  }
}

function showTrace(text: string): void {
  byId("log").hidden = false;
  byId("traces").append(`${text}\n`);
}

function start(): void {
  client.discard();
  const own = { number: run.number + 1, text: editor.text };
  run = own;
  const failures: Failure[] = [];
  const root = new Branch(async (route, first) => {
    const outcome = own === run ? await client.ask<Page>(own, "page", route, first) : {};
    // After an edit, the places would be wrong.
    if (outcome.failure && editor.text === own.text) {
      failures.push(outcome.failure);
      editor.mark(failures);
    }
    return outcome;
  });
  editor.mark([]);
  byId("stale").hidden = true;
  byId("log").hidden = true;
  byId("traces").replaceChildren();
  byId("python").replaceChildren();
  byId("result").replaceChildren(root.element);
  openAll.disabled = false;
  openAll.onclick = () => root.openAll();
  showPython(); // It goes first, since the evaluation may never end.
  root.open();
}

async function showPython(): Promise<void> {
  if (!generated.open || byId("python").textContent) return;
  const { value, failure } = await client.ask<string>(run, "python");
  if (value !== undefined || failure) {
    byId("python").textContent = value ?? `error: ${failure?.message}`;
  }
}

/** The fragment holds the program, since a browser sends that to no server. */
function keepInAddress(): void {
  history.replaceState(history.state, "", `#${new URLSearchParams({ code: editor.text })}`);
}

function runEdited(): void {
  keepInAddress();
  start();
}

function openAddress(): void {
  const linked = new URLSearchParams(location.hash.slice(1)).get("code");
  editor.text = draftOfThisEntry() ?? linked ?? latestDraft() ?? Object.values(EXAMPLES)[0] ?? "";
  start();
}

for (const name of Object.keys(EXAMPLES)) {
  examples.add(new Option(name.charAt(0).toUpperCase() + name.slice(1), name));
}
examples.add(ownProgram);
examples.onchange = () => {
  const text = ownProgram.selected ? latestDraft() : EXAMPLES[examples.value];
  if (text === undefined || text === null) return;
  history.pushState(null, ""); // Back then returns to what was here.
  editor.text = text;
  runEdited();
};
byId("run").onclick = runEdited;
stop.onclick = () => {
  client.stop();
  status.textContent = "Stopped";
  showPython();
};
byId("share").onclick = async () => {
  keepInAddress();
  try {
    await navigator.clipboard.writeText(location.href);
    status.textContent = "The link is copied";
  } catch {
    status.textContent = "The link is in the address bar";
  }
};
generated.ontoggle = showPython;
addEventListener("popstate", openAddress);
addEventListener(
  "keydown",
  (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      event.stopPropagation(); // The editor would add a line.
      runEdited();
    }
  },
  { capture: true },
);
openAddress();
