/* The command that sets what is added to the generator's syncs. */
#ifndef SIM_VIDEO_INSERTER_H
#define SIM_VIDEO_INSERTER_H

#include "video/signal.h"

/* On bad usage it says why, and leaves `insertion` alone. */
bool sim_insertion_read(int argc, char **argv, sim_insertion *insertion, FILE *err);
/* Writes the keys that it adds to the source's entry in the bench file. */
void sim_inserter_describe(const char *command, FILE *bench);

#endif
