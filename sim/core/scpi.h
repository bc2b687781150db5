/* The SCPI that instruments share: `;`, short and long forms, *IDN?, *OPC?, *WAI, *CLS and SYST:ERR?. */
#ifndef SIM_SCPI_H
#define SIM_SCPI_H

#include <stdbool.h>
#include <stdio.h>

#define SIM_SCPI_ERRORS 20

typedef enum {
    SIM_SCPI_OK = 0,
    SIM_SCPI_BAD_DATA = -104,
    SIM_SCPI_BAD_HEADER = -113,
    SIM_SCPI_OUT_OF_RANGE = -222,
    SIM_SCPI_OVERFLOW = -350
} sim_scpi_status;

typedef struct {
    /* As manuals print it: "[SOURce:]VOLTage[:LEVel]", "MEASure:FREQuency?", "*RST". */
    const char *header;
    /* A query writes its answer with no line ending. */
    sim_scpi_status (*run)(void *instrument, const char *arguments, FILE *reply);
} sim_scpi_command;

typedef struct {
    const char *identity;
    const sim_scpi_command *commands; /* ends with a NULL header */
    const char *header;               /* of the command that is running, as it was typed */
    sim_scpi_status errors[SIM_SCPI_ERRORS];
    unsigned error_count;
} sim_scpi;

void sim_scpi_line(sim_scpi *scpi, void *instrument, const char *line, FILE *reply);
/* These leave *value alone unless they succeed. */
sim_scpi_status sim_scpi_number(const char *arguments, double min, double max, double *value);
sim_scpi_status sim_scpi_switch(const char *arguments, bool *value);
/* The position of a keyword, long or short, among `choices`, which end in NULL. */
sim_scpi_status sim_scpi_choice(const char *arguments, const char *const *choices, unsigned *value);

/* Writes a number as instruments do, and succeeds. */
sim_scpi_status sim_scpi_answer(FILE *reply, double value);

#endif
