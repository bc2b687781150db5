/* Chance, fixed by --seed, the fixture's number and a name, so that one model's draws never shift another's.
 */
#ifndef SIM_RANDOM_H
#define SIM_RANDOM_H

#include "core/clock.h"

typedef struct {
    uint64_t state;
} sim_random;

/* The copies of a shared instrument draw as this fixture does, so that they agree. */
const sim_fixture *sim_first_fixture(const sim_fixture *fixture);

sim_random sim_random_for(const sim_fixture *fixture, const char *purpose);
uint64_t sim_random_next(sim_random *random);
/* From 0 up to, but not including, 1. */
double sim_random_uniform(sim_random *random);
/* Mean 0, deviation 1. */
double sim_random_normal(sim_random *random);

/* This board's value of a datasheet parameter, the same at each call. Seed 0, the default, gives `typical`;
 * other seeds give each limit a quarter of the time, and otherwise a value between them. */
double sim_corner(const sim_fixture *fixture, const char *parameter, double min, double typical, double max);

/* For a corner that a meter reads directly: exactly on its limit, no meter could call the board good. */
#define SIM_JUST_INSIDE 0.99

#endif
