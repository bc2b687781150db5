/*
 * APCLK: pin 17, section 12 and 01h. It is low after a reset, though OUTSEL then asks for the full swing,
 * so the model lets DAPWDN, the only other power control, turn it on.
 */
#include "chips/tc90a58f/chip.h"
#include "lab/scope.h"

#include <math.h>

#define EDGE_SECONDS 3e-9

static double volts_at(const tc58_chip *chip, const struct sim_ticks *ticks, double time)
{
    /* Whole turns go first, for the sine of a large angle is slow. */
    double turns = (time - ticks->origin - chip->outputs.delay) * ticks->hertz;
    double sine = sinf((float)(2 * M_PI * (turns - floor(turns))));
    if (ticks->inverted && !chip->flaws.apclk_never_inverts)
        sine = -sine;
    if (tc58_get(chip, TC58_OUTSEL))
        return chip->apclk_centre + sine * chip->apclk_swing * (1 + chip->flaws.apclk_swing_error) / 2;
    double risen = 0.5 + sine / (2 * M_PI * ticks->hertz * EDGE_SECONDS);
    return sim_volts(chip->fixture, 0) * fmin(fmax(risen, 0), 1);
}

static void render(void *board, unsigned which, const sim_sweep *sweep, float *volts)
{
    (void)which;
    const tc58_chip *chip = board;
    bool on = tc58_get(chip, TC58_DAPWDN) && !chip->flaws.apclk_open;
    struct sim_ticks ticks = {.until = -INFINITY};
    for (size_t i = 0; i < sweep->count; i++) {
        double time = sweep->start + (double)i * sweep->step;
        if (time >= ticks.until)
            ticks = tc58_clock_at(chip, time);
        volts[i] = on && ticks.hertz > 0 ? (float)volts_at(chip, &ticks, time) : 0;
    }
}

void tc58_attach_scope(tc58_chip *chip)
{
    static const sim_scope_probe probes[SIM_SCOPE_INPUTS] = {
        {.pin = "APCLK", .render = render}, {.pin = "CKOUT"}, {.pin = "HDOUT"}, {.pin = "VDOUT"}};
    chip->apclk_swing = sim_corner(chip->fixture, "APCLK swing", 0.85, 1, 1.15);
    chip->apclk_centre = sim_corner(chip->fixture, "APCLK centre", 0.6, 1.65, 2.7);
    sim_scope_attach(probes);
}
