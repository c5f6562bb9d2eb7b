// scs.h, from C, in either width and by both of its names.

#include <scs.h>
#include <scs/scs.h>

#include "check.h"

// Minimise x0^2 + x1 subject to x0 + x1 >= 1 and x1 <= 5.
static scs_int starts[] = {0, 1, 3}, indices[] = {0, 1, 0}, diagonal[] = {0};
static scs_float values[] = {-1, 1, -1}, b[] = {-1, 5}, c[] = {0, 1}, curvature[] = {2};
static ScsMatrix a = {values, indices, starts, 2, 2};
static ScsMatrix p = {curvature, diagonal, (scs_int[]){0, 1, 1}, 2, 2};
static ScsData data = {2, 2, &a, &p, b, c};
static ScsCone cone = {.l = 2};
static ScsSettings settings;
static ScsSolution solution;
static ScsInfo info;

static scs_int once(void) { return scs(&data, &cone, &settings, &solution, &info); }

// The first and last fields show that both languages lay the structs out alike.
static void layout(void) {
    int wide = sizeof(scs_int) == 8;
    if (sizeof(void *) == 8) {
        CHECK(sizeof cone == (wide ? 120 : 104) && sizeof settings == (wide ? 160 : 136));
        CHECK(sizeof info == (wide ? 496 : 448));
    }
    memset(&settings, 1, sizeof settings);
    scs_set_default_settings(&settings);
    CHECK(settings.normalize == 1 && settings.max_iters == 1000000 && settings.eps_abs == 1e-4);
    CHECK(settings.acceleration_relaxation == 1 && !settings.log_csv_filename);
    CHECK(once() == SCS_SOLVED && info.status_val == SCS_SOLVED && !strcmp(info.status, "solved"));
    CHECK(info.aa_stats.n_accept == info.accepted_accel_steps && isnan(info.accel_time));
    CHECK(info.scale == settings.scale);
    NEAR(info.pobj, 0.75), NEAR(info.dobj, 0.75), NEAR(solution.x[0], 0.5), NEAR(solution.y[0], 1);
    settings.verbose = 0;
}

static void updates(void) {
    ScsWork *work = scs_init(&data, &cone, &settings);
    CHECK(scs_solve(work, &solution, &info, 1) == SCS_SOLVED);
    CHECK(scs_update(work, (scs_float[]){-2, 5}, SCS_NULL) == 0);
    CHECK(scs_update(work, b, (scs_float[]){NAN, 0}) < 0);
    CHECK(scs_solve(work, &solution, &info, 1) == SCS_SOLVED);
    NEAR(info.pobj, 1.75);
    WITH(scs_float, settings.scale, 1, scs_update_settings(work, &settings) < 0);
    WITH(const char *, settings.write_data_filename, "a", scs_update_settings(work, &settings) < 0);
    WITH(scs_float, settings.eps_abs, 1e-8, scs_update_settings(work, &settings) == 0);
    CHECK(scs_solve(work, &solution, &info, 0) == SCS_SOLVED);
    NEAR(info.pobj, 1.75);
    WITH(scs_float, settings.time_limit_secs, 1e-12, scs_update_settings(work, &settings) == 0);
    CHECK(scs_solve(work, &solution, &info, 0) == SCS_SOLVED_INACCURATE);
    CHECK(scs_solve(work, SCS_NULL, &info, 0) == SCS_FAILED);
    CHECK(scs_solve(work, &solution, SCS_NULL, 0) == SCS_FAILED);
    scs_finish(work);
}

static void cones_and_certificates(void) {
    cone = (ScsCone){.l = 1, .bsize = 1};
    CHECK(once() == SCS_SOLVED);
    NEAR(info.pobj, 0.75);
    // An empty cone, and x0 + x1 - 1 >= |5 - x1|.
    cone = (ScsCone){.q = (scs_int[]){0, 2}, .qsize = 2};
    CHECK(once() == SCS_SOLVED);
    NEAR(info.pobj, 2.9375);
    cone = (ScsCone){.l = 2};

    WITH(ScsMatrix *, data.P, SCS_NULL, once() == SCS_UNBOUNDED);
    CHECK(isnan(solution.y[0]) && info.res_unbdd_a < 1e-6 && info.pobj == -INFINITY);
    NEAR(solution.x[1], -1);
    settings.warm_start = 1, b[0] = -6;
    WITH(scs_float, values[0], 0, once() == SCS_INFEASIBLE);
    CHECK(isnan(solution.x[0]) && info.res_infeas < 1e-6 && info.pobj == INFINITY);
    NEAR(solution.y[0], 1);
    settings.warm_start = 0, b[0] = -1;
}

#define REFUSED(type, place, value) WITH(type, place, value, once() == SCS_FAILED && info.iter == -1)

static void bad_input(void) {
    REFUSED(void *, data.A, SCS_NULL);
    REFUSED(void *, data.b, SCS_NULL);
    REFUSED(void *, a.p, SCS_NULL);
    REFUSED(scs_int, data.m, -1);
    REFUSED(scs_int, data.n, 2000000000);
    REFUSED(scs_int, a.m, 1);
    REFUSED(scs_int, starts[1], 4);
    REFUSED(scs_int, starts[2], 2000000000);
    REFUSED(scs_int, indices[0], 2);
    REFUSED(scs_int, diagonal[0], 1);
    REFUSED(scs_int, cone.l, 3);
    REFUSED(scs_int, cone.qsize, 1);
    REFUSED(scs_int, cone.psize, 1000000);
    REFUSED(scs_int, settings.max_iters, 0);
    REFUSED(scs_float, settings.alpha, 2);
    REFUSED(scs_float, curvature[0], -1);
    CHECK(isnan(solution.x[0]));
    CHECK(!scs_init(SCS_NULL, &cone, &settings) && !scs_init(&data, SCS_NULL, &settings));
    CHECK(scs(&data, &cone, SCS_NULL, SCS_NULL, SCS_NULL) == SCS_FAILED);
    CHECK(scs_solve(SCS_NULL, &solution, &info, 0) == SCS_FAILED);
    CHECK(scs_update(SCS_NULL, b, c) < 0 && scs_update_settings(SCS_NULL, &settings) < 0);
    scs_set_default_settings(SCS_NULL);
    scs_finish(SCS_NULL);
}

int main(void) {
    CHECK(!strcmp(scs_version(), "3.4.0"));
    layout();
    updates();
    cones_and_certificates();
    bad_input();
    free(solution.x), free(solution.y), free(solution.s);
    return 0;
}
