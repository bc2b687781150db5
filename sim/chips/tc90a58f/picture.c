/* Clamps, ADCs, colour bars, filters and delays: sections 1, 3, 4, 11 and 14. Y is the source's green. */
#include "chips/tc90a58f/chip.h"

#include <math.h>
#include <string.h>

#define PIPELINE 6
#define FILTER_DELAY 9
#define BYPASS_DELAY 1
#define BYPASS 4
#define BAR_CLOCKS 180
#define MID_SCALE 512
#define PEDESTAL 64

/* The datasheet gives no codes; these are BT.801's 100/0/75/0 bars, as Cr, Y and Cb. */
static const int bars[8][SIM_CHANNELS] = {
    {128, 235, 128}, {142, 162, 44}, {44, 131, 156}, {58, 112, 72},
    {198, 84, 184},  {212, 65, 100}, {114, 35, 212}, {128, 16, 128},
};

int tc58_blanking(const tc58_chip *chip)
{
    return tc58_get(chip, TC58_NTPAL) ? 288 : 276;
}

static bool shows_bars(const tc58_chip *chip)
{
    int mode = tc58_get(chip, TC58_MODE);
    bool able = tc58_get(chip, TC58_M10B) ? mode == TC58_444 : mode >= TC58_R601_16;
    return able && tc58_get(chip, TC58_BAR) && !chip->flaws.bars_dead;
}

static void paint_bars(const tc58_chip *chip, int samples[SIM_CHANNELS][SIM_LONGEST_LINE])
{
    for (int i = 0; i < chip->clock.line_clocks; i++) {
        int bar = i < tc58_blanking(chip) ? 7 : sim_limited((i - tc58_blanking(chip)) / BAR_CLOCKS, 0, 7);
        if (chip->flaws.bars_swapped && (bar == 2 || bar == 3))
            bar ^= 1;
        for (int channel = 0; channel < SIM_CHANNELS; channel++)
            samples[channel][i] = bars[bar][channel] << 2;
    }
}

/* Finds the voltages that the clamps hold. Nothing is wired to CLAMP, so without the internal pulse there is
 * no clamp, and each input's average settles at mid-scale. */
static bool clamp(const tc58_chip *chip, double held[SIM_CHANNELS])
{
    double clock = tc58_main_clock(chip);
    double start = (tc58_counter_start(chip) + tc58_get(chip, TC58_CLPSTA) + chip->clamp_clocks) / clock;
    double width = tc58_get(chip, TC58_CLPWID) / clock;
    bool pulses =
        tc58_get(chip, TC58_CLPSEL) && width > 0 && tc58_get(chip, TC58_CLPSTA) < chip->clock.line_clocks;
    if (chip->signal.raster && pulses && !tc58_get(chip, TC58_ADCLAPO))
        sim_signal_mean(&chip->signal, start, width, tc58_get(chip, TC58_CLPWID), held);
    else if (chip->signal.raster)
        sim_signal_mean(&chip->signal, 0, chip->signal.line, 32, held);
    return pulses;
}

static void digitize(tc58_chip *chip, bool picture, int samples[SIM_CHANNELS][SIM_LONGEST_LINE])
{
    const struct sim_signal *signal = &chip->signal;
    double held[SIM_CHANNELS] = {0}, gain[SIM_CHANNELS], level[SIM_CHANNELS];
    bool clamped = clamp(chip, held);
    for (int channel = 0; channel < SIM_CHANNELS; channel++) {
        bool bottom = clamped && (channel == SIM_GREEN || tc58_get(chip, TC58_RGBC));
        gain[channel] = chip->flaws.input_open[channel] ? 0 : SIM_CODES / chip->full_scale;
        level[channel] = (bottom ? PEDESTAL : MID_SCALE) + chip->offset + chip->flaws.clamp_error[channel];
    }
    float analog[SIM_CHANNELS][SIM_LONGEST_LINE];
    int length = chip->clock.line_clocks, first = tc58_line_start(chip) - PIPELINE - FILTER_DELAY;
    double pixels = signal->raster ? sim_raster_pixels(signal->raster) : 0;
    for (int i = 0; i < length; i++) {
        double volts[SIM_CHANNELS] = {0}, place = ((double)sim_wrap(first + i, length) + 0.5) / length;
        if (signal->raster)
            sim_signal_volts(signal, picture, (int)(place * pixels), volts);
        for (int channel = 0; channel < SIM_CHANNELS; channel++)
            analog[channel][i] =
                tc58_get(chip, TC58_ADPWDN)
                    ? (float)(gain[channel] * (volts[channel] - held[channel]) + level[channel])
                    : -SIM_CODES;
    }
    for (int channel = 0; channel < SIM_CHANNELS; channel++)
        sim_convert(&chip->converters[channel], analog[channel], (size_t)length, samples[channel]);
}

static void smooth(int *samples, int length)
{
    for (int i = 1, before = samples[0]; i < length - 1; i++) {
        int here = samples[i];
        samples[i] = (before + 2 * here + samples[i + 1] + 2) / 4;
        before = here;
    }
}

/* `setting` is as LPI0ON has it: 1 for 6 MHz, 3 for 2.8 MHz. The line came with the filter's delay in it. */
static void filter(int *samples, int length, int setting, int delay)
{
    for (int pass = 0; !(setting & BYPASS) && setting & 1 && pass < (setting & 2 ? 4 : 1); pass++)
        smooth(samples, length);
    int copy[SIM_LONGEST_LINE];
    int shift = (int)sim_wrap(delay + (setting & BYPASS ? BYPASS_DELAY - FILTER_DELAY : 0), length);
    memcpy(copy, samples, (size_t)length * sizeof *copy);
    memcpy(samples + shift, copy, (size_t)(length - shift) * sizeof *copy);
    memcpy(samples, copy + length - shift, (size_t)shift * sizeof *copy);
}

void tc58_sample_line(tc58_chip *chip, bool picture, int samples[SIM_CHANNELS][SIM_LONGEST_LINE])
{
    int length = chip->clock.line_clocks;
    if (shows_bars(chip))
        paint_bars(chip, samples);
    else
        digitize(chip, picture, samples);
    filter(samples[SIM_GREEN], length, tc58_get(chip, TC58_LPFYPASS) ? BYPASS : tc58_get(chip, TC58_LPYON),
           tc58_get(chip, TC58_YDLY) + (int)chip->flaws.y_late);
    filter(samples[SIM_BLUE], length, tc58_get(chip, TC58_LPI0ON), 0);
    filter(samples[SIM_RED], length, tc58_get(chip, TC58_LPQ0ON), 0);
}
