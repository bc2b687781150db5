/* The caption slicer, as registers 00h and 01h show it. */
#include "chips/tc90a67f/chip.h"

#include <math.h>

/* CCDL is 8 for line 21. */
#define CCDL_OFFSET 13
/* SLV counts two codes of the converter, and SSLV four. */
#define PEDESTAL 32
#define HIGHEST_LEVEL 0x7F
#define CYCLES_NEEDED 3

typedef struct {
    const uint8_t *pairs[2]; /* what each field's line last carried */
    int field;               /* the later of the two */
} caption_lines;

static caption_lines last_lines(const tc90a67f *chip, double now)
{
    tc90a67f_timing timing = tc90a67f_sub_timing(chip, now);
    int wanted = (int)tc90a67f_bits(chip, PIP_SUB_SYNC, 11, 8) + CCDL_OFFSET +
                 tc90a67f_fault(chip, "caption-line-off");
    int64_t slot = (int64_t)(now * timing.line_hertz) - 1;
    while (sim_line_at(timing.lines, slot).in_field != wanted)
        slot--;
    caption_lines found = {.field = sim_line_at(timing.lines, slot).field};
    if (!timing.vertical || tc90a67f_fault(chip, "slicer-dead"))
        return found;
    found.pairs[found.field] = sim_composite_caption(&chip->inputs.source, slot);
    found.pairs[!found.field] =
        sim_composite_caption(&chip->inputs.source, slot - (timing.lines + found.field) / 2);
    if (tc90a67f_fault(chip, "second-field-not-sliced"))
        found.pairs[1] = NULL;
    return found;
}

static double caption_rise(const tc90a67f *chip)
{
    return chip->scales.slice_rise * chip->inputs.source.volts;
}

/* By the table of the CCD data slicer's modes. With no caption to learn from, the level stays at SSLV's. */
static int slice_level(const tc90a67f *chip, const caption_lines *lines)
{
    bool automatic = tc90a67f_bits(chip, PIP_SLICE_MODE, 0, 0),
         feedback = !tc90a67f_bits(chip, PIP_SLICE_MODE, 1, 1);
    bool learnt = automatic ? lines->pairs[lines->field] || (feedback && lines->pairs[!lines->field])
                            : feedback && lines->pairs[!tc90a67f_bits(chip, PIP_SLICE_MODE, 2, 2)];
    return learnt ? (int)fmin(round(PEDESTAL + caption_rise(chip)), HIGHEST_LEVEL)
                  : 2 * (int)tc90a67f_bits(chip, PIP_SLICE_LEVEL, 15, 10);
}

static bool start_bit_found(const tc90a67f *chip)
{
    const sim_composite *signal = &chip->inputs.source;
    double step = chip->scales.width_step;
    return signal->start_high > 0 &&
           signal->start_high >= step * tc90a67f_bits(chip, PIP_SLICE_LEVEL, 9, 5) && signal->start_low > 0 &&
           signal->start_low >= step * tc90a67f_bits(chip, PIP_SLICE_LEVEL, 4, 0);
}

/* CRI3DET, CRIN, SBDDET, AEDGE and BEDGE. */
static unsigned findings(const tc90a67f *chip)
{
    const sim_composite *signal = &chip->inputs.source;
    unsigned cycles = (unsigned)fmax((double)signal->run_in_cycles - chip->scales.cycles_missed, 0);
    unsigned run_in = cycles >= CYCLES_NEEDED, started = start_bit_found(chip);
    unsigned early = started && signal->data_skew < -chip->scales.edge_margin;
    unsigned late = started && signal->data_skew > chip->scales.edge_margin;
    return run_in << 15 | cycles << 11 | started << 9 | early << 8 | late << 7;
}

unsigned tc90a67f_slicer_word(const tc90a67f *chip, unsigned address, double now)
{
    caption_lines lines = last_lines(chip, now);
    int level = slice_level(chip, &lines);
    const uint8_t *pair =
        level > PEDESTAL && level < PEDESTAL + 2 * caption_rise(chip) ? lines.pairs[lines.field] : NULL;
    if (address == PIP_SLICER_STATUS)
        return (pair ? findings(chip) : 0) | (lines.field ? 0 : 1U << 10) | (unsigned)level;
    if (!pair || !start_bit_found(chip))
        return 0;
    unsigned word = (unsigned)pair[!chip->first_character_high] << 8 | pair[chip->first_character_high];
    return tc90a67f_fault(chip, "caption-bits-shifted") ? word >> 1 : word;
}
