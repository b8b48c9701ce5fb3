/** One step of an error's trace. The last three are null if it has no place. */
export interface Frame {
  readonly message: string;
  readonly file: string | null;
  readonly line: number | null;
  /** It counts bytes of UTF-8 from 1, as Nix does. */
  readonly column: number | null;
}

export interface NixErrorOptions extends Partial<Omit<Frame, "message">> {
  readonly kind?: string;
  readonly suggestions?: readonly string[];
  readonly attribute?: string | null;
  readonly trace?: readonly Frame[];
  readonly cause?: unknown;
}

/** Any failure. A callback may throw one of kind `"throw"` to fail as Nix's `throw` does. */
export class NixError extends Error implements Frame {
  /** Names the failure for programs, such as `"syntax"`, `"access"` or `"time-limit"`. */
  readonly kind: string;
  readonly file: string | null;
  readonly line: number | null;
  readonly column: number | null;
  /** The names that a misspelt one may have meant. */
  readonly suggestions: readonly string[];
  /** The path of the option that is at fault, if one is. */
  readonly attribute: string | null;
  readonly #trace: readonly Frame[];

  constructor(message: string, options: NixErrorOptions = {}) {
    super(message, "cause" in options ? { cause: options.cause } : {});
    this.kind = options.kind ?? "error";
    this.file = options.file ?? null;
    this.line = options.line ?? null;
    this.column = options.column ?? null;
    this.suggestions = options.suggestions ?? [];
    this.attribute = options.attribute ?? null;
    this.#trace = options.trace ?? [];
  }

  override get name(): string {
    return "NixError";
  }

  /** Outermost first. */
  get trace(): readonly Frame[] {
    return this.#trace;
  }
}

export function usageError(message: string): NixError {
  return new NixError(message, { kind: "usage" });
}

/** Turns whatever else an action throws into a `NixError`. */
export function refusing<Result>(kind: string, problem: string, action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    if (cause instanceof NixError) throw cause;
    throw new NixError(`${problem}: ${messageOf(cause)}`, { kind, cause });
  }
}

/** The text of anything that was thrown, even if it refuses to be printed. */
export function messageOf(thrown: unknown): string {
  try {
    return String(thrown instanceof Error ? thrown.message : thrown);
  } catch {
    return "an unprintable value was thrown";
  }
}
