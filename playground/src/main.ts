// Joins the page's controls to the editor, the saved programs, the tree and the workers.

import { Checker } from "./checker.js";
import { Client, type Outcome, type State } from "./client.js";
import { draftOfThisEntry } from "./drafts.js";
import { Editor } from "./editor.js";
import type { Failure, Page, Problem, Question, Run } from "./messages.js";
import { hasUnsaved, programWith } from "./programs.js";
import { Shelf } from "./shelf.js";
import { Branch } from "./tree.js";

const STATUS = {
  busy: "Evaluating…",
  idle: "Ready",
  failed: "The evaluator has failed. Run tries again.",
};

const byId = <Kind extends HTMLElement>(id: string) => document.getElementById(id) as Kind;
const stop = byId<HTMLButtonElement>("stop");
const openAll = byId<HTMLButtonElement>("open-all");
const progress = byId<HTMLProgressElement>("progress");
const generated = byId<HTMLDetailsElement>("generated");
const status = byId("status");

const editor = new Editor(byId("editor"), (isAfresh) => {
  shelf.edit(editor.text, isAfresh);
  showSaved();
  byId("stale").hidden = editor.text === run.text;
  showCheck("Checking…");
  checker.check(editor.text);
});
const shelf = new Shelf(byId("examples"), choose);
const checker = new Checker(showProblems);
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

function showProblems({ value: problems = [], failure }: Outcome<Problem[]>): void {
  if (editor.text.trim() === "") problems = []; // Nothing has been written yet.
  editor.markProblems(problems);
  const [first, ...others] = problems;
  if (first) {
    const more = others.length > 0 ? ` (and ${others.length} more)` : "";
    showCheck(`Line ${editor.lineAt(first.from)}: ${first.message}${more}`, "found");
  } else {
    showCheck(failure ? `Not checked: ${failure.message}` : "No syntax errors or undefined names");
  }
}

function showCheck(textContent: string, className = ""): void {
  Object.assign(byId("problems"), { textContent, className });
}

function showSaved(): void {
  shelf.show(editor.text);
  byId<HTMLButtonElement>("delete").disabled = !programWith(editor.text);
  byId("unsaved").hidden = !hasUnsaved();
  window.onbeforeunload = hasUnsaved() ? (event) => event.preventDefault() : null;
}

function start(): void {
  client.discard();
  const own = { number: run.number + 1, text: editor.text };
  run = own;
  const failures: Failure[] = [];
  const root = new Branch(async ({ route, names }, first, onStart) => {
    if (own !== run) return {};
    const question: Question = ["page", route, first];
    const outcome = await client.ask<Page>({ run: own, question }, () => {
      if (names.length > 0) status.textContent = `Evaluating ${names.join(".")}…`;
      onStart();
    });
    // After an edit, the places would be wrong.
    if (outcome.failure && editor.text === own.text) {
      failures.push(outcome.failure);
      editor.markFailures(failures);
    }
    return outcome;
  });
  editor.markFailures([]);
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
  const { value, failure } = await client.ask<string>({ run, question: ["python"] });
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

function open(text: string): void {
  editor.open(text);
  checker.cancel();
  showCheck("Errors are marked as you type");
  showSaved();
  start();
}

function openAddress(): void {
  const draft = draftOfThisEntry();
  const linked = new URLSearchParams(location.hash.slice(1)).get("code");
  const text = draft ?? linked ?? shelf.first;
  if (draft === null && linked !== null) shelf.openLink();
  else shelf.open(text);
  open(text);
}

function choose(text: string): void {
  history.pushState(null, ""); // Back then returns to what was here.
  shelf.open(text);
  open(text);
  keepInAddress();
}

byId("delete").onclick = () => {
  if (!confirm("Delete this program from the browser?")) return;
  shelf.delete(editor.text);
  choose(shelf.first);
  byId("examples").focus();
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
addEventListener("storage", showSaved);
addEventListener("pageshow", showSaved); // A page that Back revives has missed those events.
new ResizeObserver(() => {
  document.documentElement.style.setProperty("--footer", `${byId("footer").offsetHeight}px`);
}).observe(byId("footer"));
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
