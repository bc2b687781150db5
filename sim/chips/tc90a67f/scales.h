/* The figures that the datasheet leaves out, or gives only limits for. Each board draws its own. */
#ifndef SIM_CHIPS_TC90A67F_SCALES_H
#define SIM_CHIPS_TC90A67F_SCALES_H

#include "core/clock.h"

enum {
    PIP_Y,
    PIP_R,
    PIP_B,
    PIP_COMPONENTS
};

typedef struct {
    /* In cycles of 24 MHz, for one step of a field. */
    int main_divider_step, sub_divider_step, start_step, rough_delay_step, frame_step;
    bool main_divider_signed;
    /* Where the presets start to write: a cycle of the line, and lines later than usual. */
    int first_clock, first_line;

    double luma_hertz[2]; /* 3 dB down, by YLPFS */
    double chroma_spread; /* the deviation of the widest band's impulse response, in cycles */
    double gain_law;      /* of CTRT and CLVL: 0 is even steps of decibels, and 1 of gain */
    double most_acc_gain;
    /* In codes: black, B-Y in a 100% blue bar, and a step of BLEVEL. */
    int black, blue_bar, blue_step;
    double dac_span[PIP_COMPONENTS], dac_bow[PIP_COMPONENTS]; /* a share of VDD - VREFD, and codes */

    double burst; /* a nominal one, on the scale of KILON */
    double swing; /* a PAL burst on the scale of NTSON, as a share of that */

    double slice_rise; /* of SLV, from the pedestal to the middle of a nominal caption */
    double width_step,
        edge_margin;   /* in seconds: of CCDSBH and CCDSBL, and the skew that sets AEDGE or BEDGE */
    int cycles_missed; /* of the run-in */
} tc90a67f_scales;

tc90a67f_scales tc90a67f_draw_scales(const sim_fixture *fixture);

#endif
