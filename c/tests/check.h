// Assertions for the C tests.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(claim) ((claim) ? (void)0 : fail(__FILE__, __LINE__, #claim))
#define NEAR(found, expected) CHECK(fabs((found) - (expected)) < 1e-3)

static void fail(const char *file, int line, const char *claim) {
    fprintf(stderr, "%s:%d: %s\n", file, line, claim);
    exit(1);
}

// Checks a claim while `place` holds `value`.
#define WITH(type, place, value, claim) \
    do {                                \
        type kept = (place);            \
        (place) = (value);              \
        CHECK(claim);                   \
        (place) = kept;                 \
    } while (0)
