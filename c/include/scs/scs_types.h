/* The number types of andercone's scs.h. */
#ifndef ANDERCONE_SCS_TYPES_H
#define ANDERCONE_SCS_TYPES_H

#if defined(SFLOAT) || defined(USE_SPECTRAL_CONES)
#error "andercone has neither single precision nor spectral cones"
#endif

#ifdef DLONG
typedef long long scs_int;
#else
typedef int scs_int;
#endif
typedef double scs_float;
typedef double scs_complex_float[2];

#endif
