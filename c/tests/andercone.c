// andercone.h, from C. It runs from the root of the checkout.

#include <andercone.h>

#include "check.h"

#define OK(call) CHECK((call) == ANDERCONE_OK)
#define INVALID(call) CHECK((call) == ANDERCONE_ERROR_INVALID)

// Minimise x0^2 + x1 subject to x0 + x1 >= 1 and x1 <= 5. A is unsorted, and has a repeat.
static int64_t starts[] = {0, 1, 4}, indices[] = {0, 1, 0, 0};
static double values[] = {-1, 1, -0.5, -0.5}, b[] = {-1, 5}, c[] = {0, 1}, curvature[] = {2};
static AnderconeMatrix a = {2, 2, 4, starts, indices, values};
static AnderconeMatrix p = {2, 2, 1, (int64_t[]){0, 1, 1}, (int64_t[]){0}, curvature};
static AnderconeCone rows[] = {{ANDERCONE_NONNEGATIVE, 2, NULL, 0}, {ANDERCONE_ZERO, 0, NULL, 0}};
static AnderconeProblem problem = {&p, c, &a, b, rows, 1};

static AnderconeOutcome *outcome;

static AnderconeSummary solve(AnderconeSolver *solver, AnderconeWatch watch, int status) {
    AnderconeSummary summary;
    andercone_outcome_free(outcome);
    OK(andercone_solver_solve(solver, watch, solver, &outcome));
    OK(andercone_outcome_summary(outcome, &summary));
    CHECK(summary.status == status);
    return summary;
}

static void updates_and_certificates(void) {
    AnderconeSolver *solver;
    double x[2], y[2], s[2];
    OK(andercone_solver_new(&problem, NULL, &solver));
    NEAR(solve(solver, NULL, ANDERCONE_SOLVED).objective, 0.75);
    OK(andercone_outcome_vector(outcome, ANDERCONE_X, x, 2));
    OK(andercone_outcome_vector(outcome, ANDERCONE_Y, y, 2));
    OK(andercone_outcome_vector(outcome, ANDERCONE_S, s, 2));
    NEAR(x[0], 0.5), NEAR(y[0], 1), NEAR(s[1], 4.5);
    OK(andercone_solver_warm_start(solver, x, 2, y, s, 2));
    OK(andercone_solver_update_b(solver, (double[]){-2, 5}, 2));
    NEAR(solve(solver, NULL, ANDERCONE_SOLVED).objective, 1.75);
    OK(andercone_solver_update_c(solver, (double[]){0, 2}, 2));
    OK(andercone_solver_cold_start(solver));
    NEAR(solve(solver, NULL, ANDERCONE_SOLVED).objective, 3);

    OK(andercone_solver_update_p(solver, &(AnderconeMatrix){2, 2, 0, (int64_t[3]){0}, NULL, NULL}));
    CHECK(solve(solver, NULL, ANDERCONE_UNBOUNDED).certificate_residual < 1e-6);
    CHECK(andercone_outcome_vector(outcome, ANDERCONE_X, x, 2) == ANDERCONE_ERROR_ABSENT);
    OK(andercone_outcome_vector(outcome, ANDERCONE_RAY_X, x, 2));
    NEAR(2 * x[1], -1);
    OK(andercone_outcome_vector(outcome, ANDERCONE_FEASIBLE_X, x, 2));
    CHECK(x[0] + x[1] > 2 - 1e-4);

    WITH(double, values[0], 0, andercone_solver_update_a(solver, &a) == ANDERCONE_OK);
    OK(andercone_solver_update_b(solver, (double[]){-6, 5}, 2));
    CHECK(!strcmp(solve(solver, NULL, ANDERCONE_INFEASIBLE).status_name, "infeasible"));
    andercone_solver_free(solver);
    OK(andercone_outcome_vector(outcome, ANDERCONE_FARKAS_Y, y, 2));
    NEAR(y[0], 1), NEAR(y[1], 1);
}

// Each cone has a variable of its own in one row, and its least value is known.
static void every_cone(void) {
    double root = sqrt(2), bounds[] = {-3, 4}, half[] = {0.5}, weights[] = {1, 1};
    AnderconeCone cones[] = {
        {ANDERCONE_ZERO, 1, NULL, 0},
        {ANDERCONE_NONNEGATIVE, 1, NULL, 0},
        {ANDERCONE_BOX, 1, bounds, 2},
        {ANDERCONE_SECOND_ORDER, 3, NULL, 0},
        {ANDERCONE_SEMIDEFINITE, 2, NULL, 0},
        {ANDERCONE_COMPLEX_SEMIDEFINITE, 2, NULL, 0},
        {ANDERCONE_EXPONENTIAL, 1, NULL, 0},
        {ANDERCONE_DUAL_EXPONENTIAL, 1, NULL, 0},
        {ANDERCONE_POWER, 1, half, 1},
        {ANDERCONE_DUAL_GENERALISED_POWER, 1, weights, 2},
        {ANDERCONE_GENERALISED_POWER, 1, weights, 2},
    };
    double sides[] = {-1, -2, 1, 0, 0,  3, 4, 0, root, 1, 0, root, root, 1, 1,
                      1,  0,  -1, 0, 0, 0, 1, 2, 0,    1, 4, 0,    1,    3};
    int64_t places[] = {0, 1, 3, 4, 7, 10, 16, 19, 20, 23, 26}, firsts[12] = {0};
    double least[] = {1, 2, -3, 5, 1, 2, exp(1), exp(-1), 4, 4, 9}, costs[11], entries[11], x[11];
    for (int j = 0; j < 11; j++) firsts[j + 1] = j + 1, costs[j] = 1, entries[j] = -1;
    AnderconeMatrix matrix = {29, 11, 11, firsts, places, entries};
    AnderconeSolver *solver;
    OK(andercone_solver_new(&(AnderconeProblem){NULL, costs, &matrix, sides, cones, 11}, NULL, &solver));
    solve(solver, NULL, ANDERCONE_SOLVED);
    OK(andercone_outcome_vector(outcome, ANDERCONE_X, x, 11));
    for (int j = 0; j < 11; j++) NEAR(x[j], least[j]);
    andercone_solver_free(solver);
}

static int stop(const AnderconeProgress *progress, void *solver) {
    CHECK(progress->iterations >= 0 && progress->seconds >= 0);
    CHECK(andercone_solver_cold_start(solver) == ANDERCONE_ERROR_BUSY);
    return 1;
}

static void files_settings_and_the_callback(void) {
    AnderconeSettings *settings;
    AnderconeSolver *solver;
    const char *json, *refused[][2] = {
        {"speed", "1"},     {"eps", "-1"},     {"eps", "0"},     {"time_limit", "nan"},
        {"method", "best"}, {"threads", "-1"}, {"memory", "1.5"}, {"polish", ""},
    };
    OK(andercone_settings_new(&settings));
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++)
        CHECK(andercone_settings_set(settings, refused[i][0], refused[i][1]) == ANDERCONE_ERROR_SETTING);
    INVALID(andercone_settings_set(settings, NULL, "1"));
    INVALID(andercone_settings_set(settings, "eps", NULL));
    OK(andercone_settings_set(settings, "accelerator", "none"));
    OK(andercone_settings_set(settings, "presolve", "false"));
    OK(andercone_settings_set(settings, "time_limit", ".5"));
    OK(andercone_settings_set(settings, "time_limit", "null"));
    OK(andercone_settings_set(settings, "max_iterations", "1e5"));
    OK(andercone_settings_set(settings, "ranging", "true"));

    CHECK(andercone_solver_read("data/none.mps", settings, &solver) == ANDERCONE_ERROR_FILE);
    CHECK(!solver && strstr(andercone_last_error(), "none.mps"));
    OK(andercone_solver_read("data/diet.mps", settings, &solver));
    int64_t m, n;
    OK(andercone_solver_shape(solver, &m, &n));
    double *x = malloc(n * sizeof *x);
    solve(solver, stop, ANDERCONE_INTERRUPTED);
    CHECK(andercone_outcome_vector(outcome, ANDERCONE_X, x, n) == ANDERCONE_ERROR_ABSENT);
    OK(andercone_outcome_vector(outcome, ANDERCONE_BEST_X, x, n));
    solve(solver, NULL, ANDERCONE_SOLVED);
    OK(andercone_outcome_json(outcome, &json));
    CHECK(strstr(json, "\"solved\"") && strstr(json, "\"c_ranges\""));
    free(x);
    andercone_solver_free(solver);

    OK(andercone_settings_set(settings, "max_iterations", "0"));
    OK(andercone_solver_new(&problem, settings, &solver));
    solve(solver, NULL, ANDERCONE_ITERATION_LIMIT);
    andercone_solver_free(solver);
    andercone_settings_free(settings);
}

static int is_refused(int code) {
    AnderconeSolver *solver;
    return andercone_solver_new(&problem, NULL, &solver) == code && !solver;
}

#define REFUSED(type, place, value, code) WITH(type, place, value, is_refused(ANDERCONE_ERROR_##code))

static void bad_problems(void) {
    REFUSED(const void *, problem.a, NULL, INVALID);
    REFUSED(const void *, problem.b, NULL, INVALID);
    REFUSED(const void *, problem.c, NULL, INVALID);
    REFUSED(const void *, problem.cones, NULL, INVALID);
    REFUSED(const void *, a.starts, NULL, INVALID);
    REFUSED(const void *, a.indices, NULL, INVALID);
    REFUSED(const void *, a.values, NULL, INVALID);
    REFUSED(int64_t, a.rows, -1, INVALID);
    REFUSED(int64_t, a.rows, ANDERCONE_MAX_DIMENSION + 1, TOO_LARGE);
    REFUSED(int64_t, a.columns, INT64_MAX, TOO_LARGE);
    REFUSED(int64_t, a.entries, ANDERCONE_MAX_ENTRIES + 1, TOO_LARGE);
    REFUSED(int64_t, a.entries, 3, INVALID);
    REFUSED(int64_t, p.rows, 3, INVALID);
    REFUSED(int64_t, starts[0], 1, INVALID);
    REFUSED(int64_t, starts[1], 9, INVALID);
    REFUSED(int64_t, starts[1], -1, INVALID);
    REFUSED(int64_t, starts[2], 1000, INVALID);
    REFUSED(int64_t, indices[0], 2, INVALID);
    REFUSED(int64_t, indices[0], -1, INVALID);
    REFUSED(int64_t, indices[0], (int64_t)1 << 32, INVALID);
    REFUSED(int64_t, problem.cone_count, 2, INVALID);
    REFUSED(int64_t, problem.cone_count, INT64_MAX, TOO_LARGE);
    REFUSED(int64_t, rows[0].size, 3, INVALID);
    REFUSED(int64_t, rows[0].parameter_count, 1, INVALID);
    REFUSED(int, rows[0].kind, 12, INVALID);
    REFUSED(int, rows[0].kind, ANDERCONE_BOX, INVALID);
    REFUSED(double, curvature[0], -1, NOT_CONVEX);
    REFUSED(double, c[1], NAN, INVALID);
    CHECK(strstr(andercone_last_error(), "c[1]"));
}

static void bad_calls(void) {
    AnderconeSolver *solver;
    AnderconeOutcome *none;
    AnderconeSummary summary;
    double x[2] = {0};
    INVALID(andercone_settings_new(NULL));
    INVALID(andercone_settings_set(NULL, "eps", "1"));
    INVALID(andercone_solver_new(NULL, NULL, &solver));
    INVALID(andercone_solver_new(&problem, NULL, NULL));
    INVALID(andercone_solver_read(NULL, NULL, &solver));
    INVALID(andercone_solver_cold_start(NULL));
    INVALID(andercone_solver_solve(NULL, NULL, NULL, &none));
    INVALID(andercone_outcome_summary(NULL, &summary));
    OK(andercone_solver_new(&problem, NULL, &solver));
    INVALID(andercone_solver_shape(solver, NULL, NULL));
    INVALID(andercone_solver_update_b(solver, NULL, 2));
    INVALID(andercone_solver_update_b(solver, x, 3));
    INVALID(andercone_solver_update_c(solver, x, -2));
    INVALID(andercone_solver_update_a(solver, NULL));
    INVALID(andercone_solver_update_p(solver, NULL));
    INVALID(andercone_solver_warm_start(solver, x, 2, x, NULL, 2));
    INVALID(andercone_solver_solve(solver, NULL, NULL, NULL));
    NEAR(solve(solver, NULL, ANDERCONE_SOLVED).objective, 0.75);
    INVALID(andercone_outcome_vector(outcome, ANDERCONE_X, x, 1));
    INVALID(andercone_outcome_vector(outcome, ANDERCONE_X, NULL, 2));
    INVALID(andercone_outcome_vector(outcome, 0, x, 2));
    INVALID(andercone_outcome_json(outcome, NULL));
    andercone_solver_free(solver);
    andercone_solver_free(NULL);
    andercone_settings_free(NULL);
}

int main(void) {
    CHECK(*andercone_version() && !*andercone_last_error());
    updates_and_certificates();
    every_cone();
    files_settings_and_the_callback();
    bad_problems();
    bad_calls();
    andercone_outcome_free(outcome);
    return 0;
}
