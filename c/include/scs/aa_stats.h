/* The accelerator's counts in andercone's scs.h. */
#ifndef ANDERCONE_AA_STATS_H
#define ANDERCONE_AA_STATS_H

#include "scs_types.h"

typedef struct {
    scs_int iter, n_accept;
    scs_int n_reject_lapack, n_reject_rank0, n_reject_nonfinite, n_reject_weight_cap; /* 0 */
    scs_int n_safeguard_reject;
    scs_int last_rank;                           /* 0 */
    scs_float last_aa_norm, last_regularization; /* NaN */
} AaStats;

#endif
