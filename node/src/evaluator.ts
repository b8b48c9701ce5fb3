import { refusing, usageError } from "./errors.js";
import { pathOf, pythonOptions, recordOf, textOf } from "./options.js";
import type { Platform } from "./platform.js";
import { Runtime } from "./runtime.js";
import { Session } from "./session.js";
import type { Evaluator, NixValue, Options, Path, Text } from "./types.js";

const runtimes = new Map<Platform, Promise<Runtime>>();
const sessions = new WeakMap<Evaluator, Session>();

export async function createOn(platform: Platform, options: Options): Promise<Evaluator> {
  await platform.pause(); // Only between tasks are earlier evaluators freed.
  const runtime = await runtimeOf(platform);
  const session = new Session(runtime);
  runtime.follow();
  session.request(
    "open",
    refusing("usage", "invalid options", () => pythonOptions(options, session)),
  );
  const evaluator: Evaluator = {
    eval(text: Text, where: { folder?: Path } = {}): NixValue {
      const { folder, ...others } = recordOf(where, "the options of eval");
      const [unknown] = Object.keys(others);
      if (unknown !== undefined) throw usageError(`eval has no option '${unknown}'`);
      const start = pathOf(folder ?? ".", "folder", platform);
      return session.value("evaluate", textOf(text, "the code"), start);
    },
    evalFile(path: Path): NixValue {
      return session.value("evaluate_file", pathOf(path, "the file", platform));
    },
    get filesRead(): string[] {
      return session.request("files_read") as string[];
    },
    refresh: () => session.refresh(),
  };
  sessions.set(evaluator, session);
  return evaluator;
}

/** For the playground, which asks for more than the package offers. */
export function sessionOf(evaluator: Evaluator): Session {
  return sessions.get(evaluator) as Session;
}

/** The one that is running, or a new one if that has crashed or never started. */
async function runtimeOf(platform: Platform): Promise<Runtime> {
  const earlier = runtimes.get(platform);
  const start = () => Runtime.start(platform);
  const next = earlier?.then((runtime) => (runtime.failure ? start() : runtime), start) ?? start();
  runtimes.set(platform, next);
  return next;
}
