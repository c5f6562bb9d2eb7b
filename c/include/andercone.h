// andercone, a conic solver. Generated: `UPDATE_HEADER=1 cargo test -p andercone-c` rewrites it.
//
// A function that returns int gives ANDERCONE_OK or an error. After an error nothing has changed,
// a handle that was to be made is null, and andercone_last_error() says why.
//
// A null pointer is an error, except for an empty array, for freeing, and where it is said to be
// allowed. Any other pointer must be valid, with an array as long as its stated size, and a string
// in UTF-8. Inputs are copied. A solver takes one call at a time, from any thread.

#ifndef ANDERCONE_H
#define ANDERCONE_H

#include <stdint.h>

// The most rows, and the most variables.
#define ANDERCONE_MAX_DIMENSION 100000000

// The most entries of one matrix.
#define ANDERCONE_MAX_ENTRIES 1000000000

// `size` rows that equal zero.
#define ANDERCONE_ZERO 1

// `size` rows that are nonnegative.
#define ANDERCONE_NONNEGATIVE 2

// The one box cone, of `size` + 1 rows. Parameters: `size` lower bounds, then as many upper.
#define ANDERCONE_BOX 3

// A second-order cone of `size` rows.
#define ANDERCONE_SECOND_ORDER 4

// A semidefinite cone of order `size`, which has size * (size + 1) / 2 rows.
#define ANDERCONE_SEMIDEFINITE 5

// A complex semidefinite cone of order `size`, which has size * size rows.
#define ANDERCONE_COMPLEX_SEMIDEFINITE 6

// `size` exponential cones, of three rows each.
#define ANDERCONE_EXPONENTIAL 7

// `size` dual exponential cones, of three rows each.
#define ANDERCONE_DUAL_EXPONENTIAL 8

// `size` power cones, of three rows each. Parameters: each exponent, negated for a dual cone.
#define ANDERCONE_POWER 9

// A generalised power cone: a row for each weight, then `size` more. Parameters: the weights.
#define ANDERCONE_GENERALISED_POWER 10

// Its dual. The two may come in any order among themselves.
#define ANDERCONE_DUAL_GENERALISED_POWER 11

// The call succeeded.
#define ANDERCONE_OK 0

// A null pointer, a wrong size, a damaged index array, or data that make no sense.
#define ANDERCONE_ERROR_INVALID -1

// A size is past its limit.
#define ANDERCONE_ERROR_TOO_LARGE -2

// A setting is unknown, or out of its range.
#define ANDERCONE_ERROR_SETTING -3

// The objective is not convex.
#define ANDERCONE_ERROR_NOT_CONVEX -4

// A file cannot be opened or understood.
#define ANDERCONE_ERROR_FILE -5

// The factorisation does not fit in memory.
#define ANDERCONE_ERROR_MEMORY -6

// An outcome of this status has no such vector.
#define ANDERCONE_ERROR_ABSENT -7

// The solver is in another call.
#define ANDERCONE_ERROR_BUSY -8

// A fault in the library. A solver that it happened in can only be freed.
#define ANDERCONE_ERROR_INTERNAL -9

// The point passes the stopping rule.
#define ANDERCONE_SOLVED 1

// No point meets the constraints.
#define ANDERCONE_INFEASIBLE 2

// There are feasible points of any objective, however good.
#define ANDERCONE_UNBOUNDED 3

// Undecided: the time ran out.
#define ANDERCONE_TIME_LIMIT 4

// Undecided: the steps ran out.
#define ANDERCONE_ITERATION_LIMIT 5

// Undecided: the callback asked to stop.
#define ANDERCONE_INTERRUPTED 6

// Undecided: the errors have stopped falling.
#define ANDERCONE_STALLED 7

// If solved: the variables.
#define ANDERCONE_X 1

// If solved: the multipliers of the rows.
#define ANDERCONE_Y 2

// If solved: the slacks of the rows.
#define ANDERCONE_S 3

// If infeasible: weights of the rows, in the dual cone, with b'y = -1 and A'y near 0.
#define ANDERCONE_FARKAS_Y 4

// If unbounded: a direction with c'x = -1, and Px and Ax + s near 0.
#define ANDERCONE_RAY_X 5

// If unbounded: the slacks of that direction.
#define ANDERCONE_RAY_S 6

// If unbounded: a feasible point.
#define ANDERCONE_FEASIBLE_X 7

// If undecided: x of the best point seen, which is not a solution.
#define ANDERCONE_BEST_X 8

// If undecided: its y.
#define ANDERCONE_BEST_Y 9

// If undecided: its s.
#define ANDERCONE_BEST_S 10

// The end of a solve.
typedef struct AnderconeOutcome AnderconeOutcome;

// Tolerances, limits and the choice of algorithm.
typedef struct AnderconeSettings AnderconeSettings;

// A problem that is ready to be solved. It starts each solve from its last answer.
typedef struct AnderconeSolver AnderconeSolver;

// An outcome in brief. Numbers that do not apply are NaN. The strings belong to the outcome.
typedef struct AnderconeSummary {
  // Such as ANDERCONE_SOLVED.
  int status;
  // Such as "solved".
  const char *status_name;
  // Doubts about the data, one to a line, or "".
  const char *warnings;
  // Of the solution or the best point, with a file's own sense and constant.
  double objective;
  // The largest entry of |Ax + s - b| there.
  double primal_residual;
  // The largest entry of |Px + A'y + c| there.
  double dual_residual;
  // |x'Px + c'x + b'y| there.
  double gap;
  // The largest entry of what a certificate should make zero.
  double certificate_residual;
  // Every step, with Newton steps.
  int64_t iterations;
  // From the data to the first step.
  double setup_seconds;
  // All the rest.
  double solve_seconds;
} AnderconeSummary;

// Compressed sparse columns, indexed from zero. Rows need no order, and repeats are summed.
typedef struct AnderconeMatrix {
  // The number of rows.
  int64_t rows;
  // The number of columns.
  int64_t columns;
  // The length of `indices`, and of `values`.
  int64_t entries;
  // Where each column starts, and then `entries`.
  const int64_t *starts;
  // The row of each entry.
  const int64_t *indices;
  // The value of each entry.
  const double *values;
} AnderconeMatrix;

// The cone of some consecutive rows. Cones must come in the order of their kinds' numbers.
typedef struct AnderconeCone {
  // Such as ANDERCONE_NONNEGATIVE.
  int kind;
  // Its meaning depends on the kind.
  int64_t size;
  // Null for a kind that has none.
  const double *parameters;
  // The length of `parameters`.
  int64_t parameter_count;
} AnderconeCone;

// Minimise x'Px / 2 + c'x subject to Ax + s = b, with s in the cones.
typedef struct AnderconeProblem {
  // The upper triangle or the whole symmetric matrix. Null stands for zero.
  const struct AnderconeMatrix *p;
  // A number for each column of A.
  const double *c;
  // It gives the problem its shape.
  const struct AnderconeMatrix *a;
  // A number for each row of A. It may be infinite in a nonnegative row.
  const double *b;
  // They cover the rows in order.
  const struct AnderconeCone *cones;
  // The length of `cones`.
  int64_t cone_count;
} AnderconeProblem;

// The state of a running solve. All but the first two are NaN while there is no point to judge.
typedef struct AnderconeProgress {
  // The steps so far.
  int64_t iterations;
  // The time so far, with set-up.
  double seconds;
  // The objective at the latest point checked.
  double objective;
  // The largest entry of |Ax + s - b|.
  double primal_residual;
  // The largest entry of |Px + A'y + c|.
  double dual_residual;
  // |x'Px + c'x + b'y|.
  double gap;
} AnderconeProgress;

// Called every few steps, on the thread that solves. Any result but 0 stops the solve.
// It must return, and so neither throw nor jump, and must not free the solver.
typedef int (*AnderconeWatch)(const struct AnderconeProgress *progress, void *context);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "0.1.0".
const char *andercone_version(void);

// Why this thread's last failed call failed, or "". It is valid until the thread's next failure.
const char *andercone_last_error(void);

// Gives the status, the objective, the residuals and the work.
int andercone_outcome_summary(const struct AnderconeOutcome *outcome,
                              struct AnderconeSummary *summary);

// Copies a vector, such as ANDERCONE_X, to `values`, whose length must be the vector's.
int andercone_outcome_vector(const struct AnderconeOutcome *outcome,
                             int which,
                             double *values,
                             int64_t length);

// Gives the text of the JSON solution file, which also has a file's names, a basis and ranges.
// It belongs to the outcome.
int andercone_outcome_json(const struct AnderconeOutcome *outcome, const char **json);

// Frees an outcome, with its strings.
void andercone_outcome_free(struct AnderconeOutcome *outcome);

// Makes the default settings.
int andercone_settings_new(struct AnderconeSettings **settings);

// Sets one by name, such as "eps" to "1e-8", "presolve" to "false" or "method" to "splitting".
// "null" clears one that is optional, such as "time_limit".
int andercone_settings_set(struct AnderconeSettings *settings, const char *name, const char *value);

// Frees settings. Solvers keep their own copy.
void andercone_settings_free(struct AnderconeSettings *settings);

// Makes a solver from a copy of the problem. Null `settings` are the defaults.
int andercone_solver_new(const struct AnderconeProblem *problem,
                         const struct AnderconeSettings *settings,
                         struct AnderconeSolver **solver);

// Makes a solver from a problem file, packed or not. Null `settings` are the defaults.
int andercone_solver_read(const char *path,
                          const struct AnderconeSettings *settings,
                          struct AnderconeSolver **solver);

// Gives the shape of A, in which a file's bounds are rows.
int andercone_solver_shape(const struct AnderconeSolver *solver, int64_t *rows, int64_t *variables);

// Replaces b.
int andercone_solver_update_b(struct AnderconeSolver *solver, const double *b, int64_t length);

// Replaces c. Like P, it is that of the standard form, so negate it for a file that maximises.
int andercone_solver_update_c(struct AnderconeSolver *solver, const double *c, int64_t length);

// Replaces A by a matrix of the same shape.
int andercone_solver_update_a(struct AnderconeSolver *solver, const struct AnderconeMatrix *a);

// Replaces P.
int andercone_solver_update_p(struct AnderconeSolver *solver, const struct AnderconeMatrix *p);

// Starts the next solve from this point. `variables` is the length of x, and `rows` of y and s.
int andercone_solver_warm_start(struct AnderconeSolver *solver,
                                const double *x,
                                int64_t variables,
                                const double *y,
                                const double *s,
                                int64_t rows);

// Starts the next solve from zero.
int andercone_solver_cold_start(struct AnderconeSolver *solver);

// Solves. `watch` may be null, and is given `context`. Infeasibility and limits are no errors, so
// ANDERCONE_OK says only that there is an outcome: read its status.
int andercone_solver_solve(struct AnderconeSolver *solver,
                           AnderconeWatch watch,
                           void *context,
                           struct AnderconeOutcome **outcome);

// Frees a solver. Its outcomes stay valid.
void andercone_solver_free(struct AnderconeSolver *solver);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* ANDERCONE_H */
