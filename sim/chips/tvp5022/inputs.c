/* The ways in: four AC-coupled inputs and their two clamps (2.1), or an external converter (2.15.9). */
#include "chips/tvp5022/chip.h"

#include <math.h>

#define BLACK_TO_WHITE_VOLTS 0.7
/* A fifth of a converter's code. */
#define SETTLED_VOLTS 0.001
#define STEPS_A_TIME_CONSTANT 8

/* The board feeds VI_1A and VI_2B, and leaves VI_1B and VI_2A idle. */
bool tvp5022_channel_fed(const tvp5022 *chip, unsigned channel)
{
    bool input_b = chip->applied[TVP_INPUT] >> (1 - channel) & 1;
    if (!chip->inputs.source.standard)
        return false;
    if (channel == 0)
        return !input_b && !tvp5022_fault(chip, "dead-input:VI_1A");
    return input_b && !tvp5022_fault(chip, "dead-input:VI_2B");
}

unsigned tvp5022_external_bits(const tvp5022 *chip)
{
    static const unsigned widths[] = {8, 9, 10, 10};
    return chip->applied[TVP_CHANNEL] & TVP_EXTERNAL_ADC ? widths[chip->applied[TVP_MODE] >> 6] : 0;
}

/* External words come in on the UV pins, which only the 8-bit formats leave free. */
bool tvp5022_path_fed(const tvp5022 *chip, unsigned path)
{
    if (tvp5022_external_bits(chip))
        return chip->inputs.source.digital && chip->applied[TVP_OUTPUTS] & TVP_8_BIT;
    return tvp5022_channel_fed(chip, chip->applied[TVP_CHANNEL] >> path & 1U);
}

/* The source has the ninth bit on EXT_DATA_8 and the tenth on GPCL. */
double tvp5022_external_fraction(const tvp5022 *chip)
{
    unsigned bits = tvp5022_external_bits(chip);
    unsigned taken = (bits >= 9 && !chip->ninth_bit_on_oeb ? 2U : 0U) | (bits == 10 ? 1U : 0U);
    return (chip->inputs.source.low_bits & taken) / 4.0 / TVP_ADC_SPAN;
}

static double charge_at(const tvp5022_clamps *clamps, double time)
{
    double left = exp(-fmax(time - clamps->updated_at, 0) / clamps->time_constant);
    return clamps->mean + (clamps->charge - clamps->mean) * left;
}

static bool asked_to_freeze(const tvp5022 *chip, unsigned channel)
{
    return (chip->applied[TVP_ANALOG] >> (2 + 2 * channel) & 3) == TVP_FROZEN;
}

/* A clamp that is frozen from reset has never seen the signal. */
void tvp5022_reset_clamps(tvp5022 *chip)
{
    for (unsigned channel = 0; channel < 2; channel++) {
        chip->clamps.frozen[channel] = asked_to_freeze(chip, channel);
        chip->clamps.held[channel] = sim_corner(chip->fixture, "clamp at reset", -0.3, -0.15, 0);
    }
}

void tvp5022_update_clamps(tvp5022 *chip)
{
    tvp5022_clamps *clamps = &chip->clamps;
    const sim_composite *signal = &chip->inputs.source;
    double now = sim_seconds(chip->fixture);
    clamps->charge = charge_at(clamps, now);
    clamps->updated_at = now;
    clamps->mean = signal->offset + signal->mean;
    for (unsigned channel = 0; channel < 2; channel++) {
        if (!clamps->frozen[channel])
            clamps->held[channel] = signal->offset - clamps->charge;
        clamps->frozen[channel] = asked_to_freeze(chip, channel);
    }
}

/* A capacitor passes a step at once and then takes out the mean, so a frozen clamp is left wrong for a while
 * by a DC step, and for good by a brighter or darker picture. */
double tvp5022_clamp_error(const tvp5022 *chip, unsigned channel, double time)
{
    const tvp5022_clamps *clamps = &chip->clamps;
    if (!clamps->frozen[channel])
        return 0;
    double blanking = chip->inputs.source.offset - charge_at(clamps, time);
    return (blanking - clamps->held[channel]) * chip->gain / BLACK_TO_WHITE_VOLTS;
}

double tvp5022_clamps_steady_until(const tvp5022 *chip, double time)
{
    const tvp5022_clamps *clamps = &chip->clamps;
    bool moving = (clamps->frozen[0] || clamps->frozen[1]) &&
                  fabs(charge_at(clamps, time) - clamps->mean) > SETTLED_VOLTS;
    return moving ? time + clamps->time_constant / STEPS_A_TIME_CONSTANT : INFINITY;
}
