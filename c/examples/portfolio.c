// The portfolio of three assets with the least variance, for rising targets of return.
//
//     cc portfolio.c $(pkg-config --cflags --libs andercone)

#include <andercone.h>
#include <stdio.h>
#include <stdlib.h>

static void require(int code) {
    if (code != ANDERCONE_OK) {
        fprintf(stderr, "%s\n", andercone_last_error());
        exit(1);
    }
}

int main(void) {
    // The upper triangle of the covariance.
    AnderconeMatrix p = {
        .rows = 3, .columns = 3, .entries = 4,
        .starts = (int64_t[]){0, 1, 3, 4},
        .indices = (int64_t[]){0, 0, 1, 2},
        .values = (double[]){0.01, 0.005, 0.04, 0.09},
    };
    // The weights sum to 1, the return meets the target, and no weight is negative.
    AnderconeMatrix a = {
        .rows = 5, .columns = 3, .entries = 9,
        .starts = (int64_t[]){0, 3, 6, 9},
        .indices = (int64_t[]){0, 1, 2, 0, 1, 3, 0, 1, 4},
        .values = (double[]){1, -0.03, -1, 1, -0.07, -1, 1, -0.11, -1},
    };
    double b[5] = {1}, c[3] = {0};
    AnderconeCone cones[] = {
        {.kind = ANDERCONE_ZERO, .size = 1},
        {.kind = ANDERCONE_NONNEGATIVE, .size = 4},
    };
    AnderconeProblem problem = {.p = &p, .c = c, .a = &a, .b = b, .cones = cones, .cone_count = 2};

    AnderconeSettings *settings;
    AnderconeSolver *solver;
    require(andercone_settings_new(&settings));
    require(andercone_settings_set(settings, "eps", "1e-8"));
    require(andercone_solver_new(&problem, settings, &solver));
    andercone_settings_free(settings);

    for (int percent = 6; percent <= 12; percent += 3) {
        AnderconeOutcome *outcome;
        AnderconeSummary summary;
        b[1] = -percent / 100.0;
        require(andercone_solver_update_b(solver, b, 5));
        require(andercone_solver_solve(solver, NULL, NULL, &outcome));
        require(andercone_outcome_summary(outcome, &summary));
        if (summary.status == ANDERCONE_SOLVED) {
            double x[3];
            require(andercone_outcome_vector(outcome, ANDERCONE_X, x, 3));
            printf("%d%%: hold %.3f, %.3f and %.3f\n", percent, x[0], x[1], x[2]);
        } else {
            printf("%d%%: %s\n", percent, summary.status_name);
        }
        andercone_outcome_free(outcome);
    }
    andercone_solver_free(solver);
    return 0;
}
