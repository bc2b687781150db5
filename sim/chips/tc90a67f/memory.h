/* The field memory. Nothing is stored sample by sample: it keeps a description of each picture that was
 * written, and where, and works a word out when it is read. */
#ifndef SIM_CHIPS_TC90A67F_MEMORY_H
#define SIM_CHIPS_TC90A67F_MEMORY_H

#include "chips/tc90a67f/scales.h"
#include "decoder/composite.h"

/* A word is four samples of Y and one of each colour difference. At six bits each, 181 kbit is this many. */
#define PIP_MEMORY_WORDS 5148
#define PIP_LUMA_A_WORD 4
#define PIP_LONGEST_ROW 64
#define PIP_MOST_PICTURES 6
#define PIP_MOST_LAYERS 16
#define PIP_NO_COLOUR 128

struct tc90a67f;

typedef struct {
    uint8_t y[PIP_LUMA_A_WORD], r, b;
} tc90a67f_word;

/* What the writing side makes of the source with one set of settings. */
typedef struct {
    unsigned words_a_row, rows;
    bool plain; /* all of one colour: `black` and the first of `b` and `r` */
    /* One row in codes, for a line at full brightness. */
    float black, y[PIP_LUMA_A_WORD * PIP_LONGEST_ROW], r[PIP_LONGEST_ROW], b[PIP_LONGEST_ROW];
    sim_composite signal;
    double lines_a_row;
    int first_line;
    unsigned taps;
    const double *weights;
    bool fields_reversed;
} tc90a67f_picture;

typedef struct {
    int64_t field; /* the later of its two */
    unsigned address;
    bool unlocked;
} tc90a67f_write;

typedef struct {
    struct {
        tc90a67f_write write;
        tc90a67f_picture picture;
    } kept[PIP_MOST_LAYERS]; /* the oldest first */
    unsigned kept_count;
    double changed; /* since then, fields have been written as `current` */
    bool current_known;
    tc90a67f_picture current;
} tc90a67f_memory;

/* picture.c */
void tc90a67f_size_picture(const struct tc90a67f *chip, tc90a67f_picture *picture);
void tc90a67f_make_picture(const struct tc90a67f *chip, tc90a67f_picture *picture);
/* The share of `y`, `r` and `b` that a row has in a field of the source. */
float tc90a67f_row_shade(const tc90a67f_picture *picture, int64_t field, unsigned row);

/* memory.c */
void tc90a67f_memory_will_change(struct tc90a67f *chip);
/* Reads a row of one of the pictures, in the odd or the even field, and returns how many words it has. */
unsigned tc90a67f_read_row(struct tc90a67f *chip, double time, unsigned picture, unsigned row,
                           unsigned parity, tc90a67f_word *words);

#endif
