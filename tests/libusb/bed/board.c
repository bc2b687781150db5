/* A register file on plain I2C wires with pull-ups, its reset on AD6, and an observer of the wires that logs
 * transfers, reset pulses, and everything that breaks the fast mode of UM10204. */
#include "bed.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Where the target stretches the clock. */
enum place {
    AFTER_ADDRESS = 1,
    BEFORE_ACK = 2,
    BEFORE_READ = 4,
    AFTER_WRITE = 8,
    AFTER_NACK = 16,
    EVERY_BIT = 32
};
enum {
    SDA = DATA_OUT | DATA_IN,
    DATA_SETUP = 250,
    ADDRESS = 0x5C
};

static void reset_target(struct board *board)
{
    memcpy(board->registers, board->defaults, sizeof board->registers);
    board->selected = board->holds_scl = board->holds_sda = false;
}

/* The file `registers` holds 256 defaults, then 256 masks of writable bits. */
void board_power_on(void)
{
    struct board *board = &bed->board;
    int file = bed_open("registers", O_RDONLY);
    if (read(file, board->defaults, 256) != 256 || read(file, board->writable, 256) != 256)
        memset(board->writable, 0xFF, 256);
    close(file);
    board->scl = board->sda = true;
    reset_target(board);
}

static void record(struct board *board, const char *word)
{
    if (board->length < (int)sizeof board->transfer - 8)
        board->length += snprintf(board->transfer + board->length, 8, " %s", word);
}

static void start_or_stop(struct board *board, double time)
{
    at_least(board->sda ? "tSU;STO" : "tSU;STA", time - board->rose, 600);
    if (board->selected && board->bit > 1)
        bed_log("wrong: %s inside a byte\n", board->sda ? "STOP" : "START");
    record(board, board->sda ? "P" : "S");
    if (board->sda) {
        bed_log("i2c%s\n", board->transfer);
        board->length = 0;
        board->stopped = time;
    } else {
        at_least("tBUF", time - board->stopped, 1300);
        board->started = time;
    }
    board->busy = board->selected = !board->sda;
    board->selected &= !board->in_reset;
    board->reading = board->holds_sda = false;
    board->bit = board->index = 0;
}

static void clock_rose(struct board *board, double time)
{
    char word[8];
    at_least("tLOW", time - board->fell, 1300);
    at_least("tSU;DAT", time - board->changed, 100);
    board->rose = time;
    if (!board->busy) {
        bed_log("clock outside a transfer\n");
    } else if (++board->bit <= 8) {
        board->byte = (uint8_t)(board->byte << 1 | board->sda);
    } else {
        snprintf(word, sizeof word, "%02X %c", board->byte, board->sda ? 'N' : 'A');
        record(board, word);
    }
}

static void take_byte(struct board *board)
{
    uint8_t at = board->pointer, mask = board->writable[at];
    if (board->index == 0) {
        board->selected = board->byte >> 1 == ADDRESS;
        board->reading = board->byte & 1;
    } else if (board->index == 1 && !board->reading) {
        board->pointer = board->byte;
    } else {
        if (!board->reading)
            board->registers[at] = (uint8_t)((board->registers[at] & ~mask) | (board->byte & mask));
        board->pointer = (uint8_t)(at + !option.fixed_pointer);
    }
}

/* Moves the target on by one bit. Returns the places that this edge is. */
static long next_bit(struct board *board)
{
    long place = EVERY_BIT;
    if (board->bit == 8) {
        take_byte(board);
        board->next_sda = board->selected && (board->index == 0 || !board->reading);
        return board->next_sda ? BEFORE_ACK | EVERY_BIT : 0;
    }
    if (board->bit == 9) {
        board->selected = !board->sda;
        place |= board->index == 0 ? AFTER_ADDRESS : board->reading ? 0 : AFTER_WRITE;
        place |= !board->reading ? 0 : board->selected ? BEFORE_READ : AFTER_NACK;
    }
    board->next_sda =
        board->selected && board->reading && !(board->registers[board->pointer] << board->bit % 9 & 0x80);
    return place;
}

static void clock_fell(struct board *board, double time)
{
    at_least("tHIGH", time - board->rose, 600);
    at_least("tHD;STA", time - board->started, 600);
    at_least("period", time - board->fell, 2500);
    board->fell = time;
    board->next_sda = false;
    board->holds_scl = board->selected && next_bit(board) & option.stretch_at;
    board->release = time + (double)option.stretch;
    /* A target that stretches has its next bit ready only just before it lets go. */
    board->holds_sda = board->next_sda && !board->holds_scl;
    board->index += board->bit == 9;
    board->bit %= 9;
}

static void settle(struct board *board, double time)
{
    bool scl = !(board->low & SCL) && !board->holds_scl;
    if (board->scl && !scl) {
        board->scl = false;
        clock_fell(board, time);
    }
    bool sda = !(board->low & SDA) && !board->holds_sda;
    if (board->sda != sda) {
        board->sda = sda;
        board->changed = time + (sda ? (double)option.rise : 0);
        if (board->scl)
            start_or_stop(board, board->changed);
    }
    if (!board->scl && scl) {
        board->scl = true;
        clock_rose(board, time + (double)option.rise);
    }
}

/* A fight that ends within the target's 300 ns of hold time never began. */
static void advance(struct board *board, double time)
{
    bool fighting = (board->high & SCL && !board->scl) || (board->high & SDA && !board->sda);
    if (fighting && !board->fighting && time - board->fell > 300) {
        bed_log("wrong: contention on %s at bit %d\n", board->high & SDA && !board->sda ? "SDA" : "SCL",
                board->bit);
        board->fighting = true;
    }
    board->fighting &= fighting;
    if (board->holds_scl && time >= board->release - DATA_SETUP) {
        board->holds_sda = board->next_sda;
        settle(board, board->release - DATA_SETUP);
    }
    if (board->holds_scl && time >= board->release) {
        board->holds_scl = false;
        settle(board, board->release);
    }
}

void board_drive(double time, unsigned low, unsigned high)
{
    struct board *board = &bed->board;
    advance(board, time);
    unsigned fresh = (low | high) & ~(board->low | board->high) & ~(unsigned)(SCL | SDA | RESET);
    if (fresh && bed->channels[0].mode)
        bed_log("wrong: drives pins %04X\n", fresh);
    board->low = low;
    board->high = high;
    if (board->in_reset != !!(low & RESET)) {
        board->in_reset = low & RESET;
        if (board->in_reset)
            board->reset_fell = time;
        else
            bed_log("reset %.0f ns\n", time - board->reset_fell);
        reset_target(board);
    }
    settle(board, time);
}

unsigned board_levels(double time)
{
    struct board *board = &bed->board;
    advance(board, time);
    unsigned low = board->low;
    if (!board->scl || time < board->rose)
        low |= SCL | (option.feedback ? FEEDBACK : 0);
    if (!board->sda || time < board->changed)
        low |= SDA;
    return ~low & 0xFFFF;
}
