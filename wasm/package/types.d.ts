/** A file's text or bytes, or the standard form. */
export type Input = string | Uint8Array | ArrayBuffer | Problem;

export type Numbers = ArrayLike<number>;

/** Compressed sparse columns. The shape follows from b and c, and no entry may be repeated. */
export interface Matrix {
  /** Where each column starts, and then the number of entries. */
  indptr: Numbers;
  /** The row of each entry. */
  indices: Numbers;
  data: Numbers;
}

/** The rows of A are in this order. */
export interface Cone {
  /** Rows that equal zero. */
  z?: number;
  /** Nonnegative rows. */
  l?: number;
  /** The lower bounds of the box cone, which has one more row than it has bounds. */
  bl?: Numbers;
  /** Its upper bounds. */
  bu?: Numbers;
  /** The size of each second-order cone. */
  q?: Numbers;
  /** The order of each semidefinite cone: a lower triangle by columns, times √2 off the diagonal. */
  s?: Numbers;
  /** The order of each complex semidefinite cone. */
  cs?: Numbers;
  /** The number of exponential cones. */
  ep?: number;
  /** The number of dual exponential cones. */
  ed?: number;
  /** The exponent of each power cone, negated for its dual. */
  p?: Numbers;
  /** Generalised power cones. */
  gp?: { weights: Numbers; norm_rows: number; dual?: boolean }[];
}

/** Minimise ½xᵀPx + cᵀx subject to Ax + s = b, with s in the cone. */
export interface Problem {
  /** The upper triangle, or the whole symmetric matrix. */
  P?: Matrix;
  A: Matrix;
  b: Numbers;
  c: Numbers;
  cone: Cone;
  /** The reported objective is `offset` plus the minimum, or with "max", `offset` less it. */
  sense?: "min" | "max";
  offset?: number;
}

/** As in docs/settings.md. */
export interface Settings {
  /** Sets both `eps_abs` and `eps_rel`. */
  eps?: number;
  eps_abs?: number;
  eps_rel?: number;
  eps_infeas?: number;
  stopping?: "strict" | "scs";
  noise_rows?: "ignore" | "keep";
  /** Seconds. */
  time_limit?: number;
  max_iterations?: number;
  method?: "auto" | "splitting";
  accelerator?: "aa1-safe" | "aa1" | "aa2" | "none";
  memory?: number;
  metric?: "adaptive" | "fixed";
  linear_solver?: "auto" | "ldl" | "supernodal" | "none" | "cg";
  presolve?: boolean;
  polish?: boolean;
  vertex?: boolean;
  ranging?: boolean;
}

export interface ReadOptions {
  /** The file's name, which gives its format and appears in errors. */
  name?: string;
  /** Default: by the name's extension, or else by the file's first words. */
  format?: "mps" | "qps" | "lp" | "cbf" | "sdpa" | "json" | "scs" | "mof" | "qplib" | "sedumi" | "nl";
  /** Treats integer variables as continuous. By default a file that has any is refused. */
  relax_integers?: boolean;
  /** Overrides the file's sense. */
  sense?: "min" | "max";
}

export interface SolveOptions extends Settings, ReadOptions {
  /** Adds `variables` and `rows` to a result that has a point. */
  items?: boolean;
  /** Called often. Returning true stops the solve, which then gives its best point. */
  progress?: (progress: Progress) => boolean | void;
}

export interface ExplainOptions extends Settings, ReadOptions {
  /** Called often. Returning true stops the search, which then gives the smallest set so far. */
  progress?: () => boolean | void;
}

export interface Residuals {
  primal: number;
  dual: number;
  gap: number;
}

/** The objective and the residuals are NaN while there is no point, as during set-up. */
export interface Progress extends Residuals {
  iterations: number;
  seconds: number;
  objective: number;
}

/** A variable or a row at a point. */
export interface Item {
  /** Its own name, or else one like `x0` or `r0`. */
  name: string;
  value: number;
  lower: number;
  upper: number;
  /** The rate at which the objective grows with its limits. A cone has none. */
  dual: number | null;
}

/** Why nothing was proved. */
export type Reason = "time_limit" | "iteration_limit" | "interrupted" | "stalled";

export type BasisStatus = "basic" | "lower" | "upper" | "zero";

export type Range = [number, number];

export interface Report {
  warnings: string[];
  iterations: number;
  newton_steps: number;
  accepted_trials: number;
  rejected_trials: number;
  factorisations: number;
  polish_rounds: number;
  pivots: number;
  setup_seconds: number;
  solve_seconds: number;
  eps_abs: number;
  eps_rel: number;
  eps_infeas: number;
  stopping: "strict" | "scs";
  noise_rows: "ignore" | "keep";
}

export interface Point {
  objective: number;
  residuals: Residuals;
  x: Float64Array;
  y: Float64Array;
  s: Float64Array;
  /** This and the next two are there if the file has names. */
  values?: Record<string, number>;
  duals?: Record<string, number>;
  reduced_costs?: Record<string, number>;
  /** This and the next are there with the option `items`. */
  variables?: Item[];
  rows?: Item[];
}

/** The optional fields come with the settings `vertex` and `ranging`. */
export interface Solved extends Report, Point {
  status: "solved";
  statuses?: Record<string, BasisStatus>;
  row_statuses?: Record<string, BasisStatus>;
  cost_ranges?: Record<string, Range>;
  side_ranges?: Record<string, Range>;
  tight_rows?: number[];
  zero_variables?: number[];
  c_ranges?: Range[];
  b_ranges?: Range[];
}

export interface Infeasible extends Report {
  status: "infeasible";
  /** The weights with which the rows add up to a contradiction. */
  y: Float64Array;
  certificate_residual: number;
}

export interface Unbounded extends Report {
  status: "unbounded";
  /** A ray along which the objective improves without end. */
  x: Float64Array;
  s: Float64Array;
  feasible_x: Float64Array;
  certificate_residual: number;
}

/** The point is the best one seen, and is not a solution. */
export interface Undecided extends Report, Point {
  status: Reason;
  /** After a stall, about the least tolerance that the point passes. */
  accuracy?: number;
  diagnosis?: string;
}

export type Result = Solved | Infeasible | Unbounded | Undecided;

/** A part of a conflict. */
export interface Member {
  kind: "constraint" | "bound";
  /** For a bound, the name of its variable. */
  name: string;
  /** Such as `2 x - y <= 4`. Most cones have none, and nor do matrices. */
  text: string | null;
  /** Its first row in the standard form, and the one after its last. */
  rows: Range;
}

export interface Conflict {
  status: "infeasible";
  members: Member[];
  /** Whether it was proved that without any one member the rest can hold. */
  irreducible: boolean;
  /** If not, why. */
  doubt: Reason | null;
  /** A certificate that is zero outside the members. */
  y: Float64Array;
}

export interface Runaways {
  status: "unbounded";
  /** Fastest first, each with its change as the objective improves by 1. */
  runaways: { name: string; index: number; rate: number }[];
}

export type Explanation = (Conflict | Runaways | { status: "solvable" | Reason }) & {
  warnings: string[];
};
