/** Why a call gave no result. An infeasible problem is no error. */
export class AnderconeError extends Error {
  /**
   * @param {string} message
   * @param {{ kind?: "input" | "integers" | "memory" | "trap", line?: number | null, cause?: unknown }} [details]
   */
  constructor(message, { kind = "input", line = null, ...rest } = {}) {
    super(message, rest);
    this.name = "AnderconeError";
    /** Bad input, a file with integer variables, too large a factor, or a stop of the module. */
    this.kind = kind;
    /** The file's line at fault, from 1. */
    this.line = line;
  }
}
