/* andercone behind the interface of SCS 3.4, for programs that are compiled afresh.
 * With DLONG defined, indices have 64 bits. One library serves both widths.
 * A pointer that is not null must lead to as much as the problem's sizes say. */
#ifndef ANDERCONE_SCS_H
#define ANDERCONE_SCS_H

#include "aa_stats.h"
#include "scs_types.h"

#ifdef __cplusplus
extern "C" {
#endif

#define SCS_NULL 0

#define SCS_SOLVED (1)
#define SCS_SOLVED_INACCURATE (2) /* A limit. The best point seen is not a solution. */
#define SCS_UNBOUNDED (-1)        /* x and s are a ray. */
#define SCS_INFEASIBLE (-2)       /* y is the proof. */
#define SCS_INDETERMINATE (-3)    /* A stall, with the best point seen. */
#define SCS_FAILED (-4)           /* The reason goes to standard error. */
/* These never occur. */
#define SCS_UNFINISHED (0)
#define SCS_SIGINT (-5)
#define SCS_UNBOUNDED_INACCURATE (-6)
#define SCS_INFEASIBLE_INACCURATE (-7)

typedef struct SCS_WORK ScsWork;
/* Names only: nothing here uses them. */
typedef struct ACCEL_WORK AaWork;
typedef struct SCS_CONE_WORK ScsConeWork;
typedef struct SCS_LIN_SYS_WORK ScsLinSysWork;

/* m by n, in compressed columns: values, their rows, and n + 1 starts. */
typedef struct {
    scs_float *x;
    scs_int *i, *p;
    scs_int m, n;
} ScsMatrix;

/* Minimise x'Px / 2 + c'x subject to Ax + s = b, s in the cone. P is an upper triangle, or null. */
typedef struct {
    scs_int m, n;
    ScsMatrix *A, *P;
    scs_float *b, *c;
} ScsData;

/* Rows come in the order of the fields. */
typedef struct {
    scs_int z, l;       /* Zero and nonnegative rows. */
    scs_float *bu, *bl; /* The box has bsize rows, and one bound fewer on each side. */
    scs_int bsize;
    scs_int *q, qsize;   /* Second-order sizes. */
    scs_int *s, ssize;   /* Semidefinite orders. */
    scs_int *cs, cssize; /* Complex semidefinite orders. */
    scs_int ep, ed;      /* Exponential cones, and their duals. */
    scs_float *p;        /* Power exponents, negated for a dual. */
    scs_int psize;
} ScsCone;

/* Even those that are ignored must be in their ranges. */
typedef struct {
    scs_int normalize;                           /* Ignored. */
    scs_float scale;                             /* Ignored. */
    scs_int adaptive_scale, adaptive_diag_scale; /* Ignored. */
    scs_float rho_x;                             /* Ignored. */
    scs_int max_iters;
    scs_float eps_abs, eps_rel, eps_infeas;
    scs_float alpha;           /* Ignored. */
    scs_float time_limit_secs; /* 0 for none. */
    scs_int verbose;
    scs_int warm_start;                                             /* For scs() alone. */
    scs_int acceleration_lookback;                                  /* Only 0 matters: off. */
    scs_int acceleration_interval, acceleration_type_1;             /* Ignored. */
    scs_float acceleration_regularization, acceleration_relaxation; /* Ignored. */
    const char *write_data_filename, *log_csv_filename;             /* No file is written. */
} ScsSettings;

/* A solve fills each null one with a new array, for the caller to free(). */
typedef struct {
    scs_float *x, *y, *s;
} ScsSolution;

/* Times are in milliseconds. What does not apply is NaN. */
typedef struct {
    scs_int iter;
    char status[128], lin_sys_solver[128];
    scs_int status_val, scale_updates;
    scs_float pobj, dobj, res_pri, res_dual, gap;
    scs_float res_infeas, res_unbdd_a, res_unbdd_p;
    scs_float setup_time, solve_time, scale, comp_slack;
    scs_int rejected_accel_steps, accepted_accel_steps;
    AaStats aa_stats;
    scs_float lin_sys_time, cone_time, accel_time;
} ScsInfo;

#ifdef DLONG
#define ANDERCONE_SCS(name) andercone_scs64_##name
#else
#define ANDERCONE_SCS(name) andercone_scs32_##name
#endif

void ANDERCONE_SCS(set_default_settings)(ScsSettings *);
ScsWork *ANDERCONE_SCS(init)(const ScsData *, const ScsCone *, const ScsSettings *);
scs_int ANDERCONE_SCS(update)(ScsWork *, const scs_float *, const scs_float *);
scs_int ANDERCONE_SCS(update_settings)(ScsWork *, const ScsSettings *);
scs_int ANDERCONE_SCS(solve)(ScsWork *, ScsSolution *, ScsInfo *, scs_int);
void ANDERCONE_SCS(finish)(ScsWork *);
scs_int ANDERCONE_SCS(once)(const ScsData *, const ScsCone *, const ScsSettings *, ScsSolution *,
                            ScsInfo *);

/* Functions, since macros would rename a program's own `scs`. C89 has only this spelling of inline. */

static __inline void scs_set_default_settings(ScsSettings *settings) {
    ANDERCONE_SCS(set_default_settings)(settings);
}

/* Copies its arguments. The result is null if they are refused. */
static __inline ScsWork *scs_init(const ScsData *data, const ScsCone *cone,
                                  const ScsSettings *settings) {
    return ANDERCONE_SCS(init)(data, cone, settings);
}

/* Replaces whichever of b and c is not null. Gives 0, or -1 with nothing changed. */
static __inline scs_int scs_update(ScsWork *work, scs_float *b, scs_float *c) {
    return ANDERCONE_SCS(update)(work, b, c);
}

/* Tolerances, limits, alpha and verbose may change. Gives 0, or -1 with nothing changed. */
static __inline scs_int scs_update_settings(ScsWork *work, const ScsSettings *settings) {
    return ANDERCONE_SCS(update_settings)(work, settings);
}

/* Gives the status. A warm start is from `solution`. */
static __inline scs_int scs_solve(ScsWork *work, ScsSolution *solution, ScsInfo *info,
                                  scs_int warm_start) {
    return ANDERCONE_SCS(solve)(work, solution, info, warm_start);
}

static __inline void scs_finish(ScsWork *work) { ANDERCONE_SCS(finish)(work); }

/* scs_init, scs_solve and scs_finish in one. */
static __inline scs_int scs(const ScsData *data, const ScsCone *cone, const ScsSettings *settings,
                            ScsSolution *solution, ScsInfo *info) {
    return ANDERCONE_SCS(once)(data, cone, settings, solution, info);
}

/* The version that this header follows, since programs branch on it. */
static __inline const char *scs_version(void) { return "3.4.0"; }

#undef ANDERCONE_SCS

#ifdef __cplusplus
}
#endif

#endif
