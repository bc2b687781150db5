/* In place of the I2C board: a TVP5022's registers and program RAM on VIP or on VMI (SLAS274 2.7
 * to 2.11, 3.4.3 to 3.4.5), with the default wiring and pull-ups on every line. Mode C, and cycles of VIP
 * that the datasheet does not number, are as docs/host-ports.md has them. */
#include "bed.h"

enum {
    HAD0 = 0x02,
    VIPCLK = 0x04,
    HAD1 = 0x08,
    HCTL = 0x20,
    HAD = HAD0 | HAD1
};
enum {
    A0 = 0x02,
    DS = 0x04,
    A1 = 0x08,
    CS = 0x10,
    HANDSHAKE = 0x20,
    RW = 0x80,
    DATA = 0xFF00
};
enum {
    PROGRAM_WRITE = 0x7E,
    START = 0x7F,
    PROGRAM_READ = 0x8E,
    FIRST_FAST = 0x90
};
enum {
    READS = 0x20,
    FIFO = 0x10,
    LATENCY = 60000,
    ANSWER_TIME = 300
};

static void point_at(struct decoder *chip, uint8_t address)
{
    if (address != chip->address || address != PROGRAM_READ || option.port == VIP)
        chip->place = 0;
    chip->address = address;
}

static void occupy(struct decoder *chip, double time)
{
    chip->busy_until = chip->address < FIRST_FAST ? time + LATENCY : 0;
}

static uint8_t fetch(struct decoder *chip)
{
    if (chip->address == PROGRAM_READ)
        return chip->program[chip->place++ % sizeof chip->program];
    return chip->registers[chip->address];
}

static void store(struct decoder *chip, uint8_t byte, double time)
{
    occupy(chip, time);
    if (chip->address == PROGRAM_WRITE) {
        chip->sum = (chip->place ? chip->sum * 31 + byte : byte) % 65521;
        chip->program[chip->place++ % sizeof chip->program] = byte;
        chip->loaded = chip->place;
    } else if (chip->address == START) {
        bed_log("started %u bytes with sum %u\n", chip->loaded, chip->sum);
    } else {
        chip->registers[chip->address] = byte;
    }
}

/* The command, the address and the decode cycle. */
static void vip_head(struct decoder *chip, double time)
{
    int decode = chip->command & FIFO ? 5 : 9;
    if (chip->cycle == 4)
        chip->command = chip->taken;
    else if (chip->cycle == 8)
        point_at(chip, chip->taken);
    if (chip->cycle <= 4 || chip->cycle < decode)
        return;
    chip->stage = chip->command >> 6 == 1 ? PHASES : IDLE;
    chip->cycle = 0;
    chip->stopping = time < chip->busy_until;
    chip->moving = chip->acknowledged = false;
    if (chip->command & READS && !chip->stopping)
        occupy(chip, time);
}

static void vip_phase_ends(struct decoder *chip, bool control, double time)
{
    if (chip->moving && chip->command & READS)
        occupy(chip, time);
    else if (chip->moving)
        store(chip, chip->taken, time);
    chip->cycle = 0;
    chip->moving = chip->acknowledged;
    if (!control || chip->stopping)
        chip->stage = IDLE;
    else if (chip->moving && chip->command & READS)
        chip->given = fetch(chip);
}

/* What the chip puts on the wires for the cycle that follows a rising edge. Each byte has a wait phase. */
static void vip_answer(struct decoder *chip, double time)
{
    chip->low = chip->driven = 0;
    if (chip->stage != PHASES)
        return;
    if (chip->cycle == 1)
        chip->acknowledged = !chip->stopping && !chip->moving && time >= chip->busy_until;
    if ((chip->cycle == 0 && chip->stopping) || (chip->cycle == 1 && chip->acknowledged))
        chip->low = chip->driven = HCTL;
    if (chip->command & READS && !chip->stopping) {
        unsigned pair = chip->moving ? chip->given >> (6 - 2 * chip->cycle) : 0;
        chip->driven |= HAD;
        chip->low |= (pair & 1 ? 0 : HAD0) | (pair & 2 ? 0 : HAD1);
    }
}

static void vip_clock(struct decoder *chip, unsigned levels, double time)
{
    bool control = levels & HCTL;
    at_least("setup to VIPCLK", time - chip->changed, 5);
    if (chip->stage == IDLE && control && chip->was_idle) {
        chip->stage = HEAD;
        chip->cycle = 0;
    } else if (chip->stage == HEAD && !control) {
        chip->stage = IDLE;
    }
    chip->was_idle = !control;
    chip->taken = (uint8_t)(chip->taken << 2 | (levels & HAD0 ? 1 : 0) | (levels & HAD1 ? 2 : 0));
    chip->cycle += chip->stage != IDLE;
    if (chip->stage == HEAD)
        vip_head(chip, time);
    else if (chip->stage == PHASES && chip->cycle == 4)
        vip_phase_ends(chip, control, time);
    vip_answer(chip, time);
}

static void vmi_cycle(struct decoder *chip, unsigned levels, double time)
{
    bool writing = !(levels & RW), is_data = (levels & (A0 | A1)) == A0;
    at_least("setup to the strobe", time - chip->changed, 10);
    if (time < chip->busy_until && (is_data || chip->moving))
        bed_log("wrong: a cycle within the latency of %02X\n", chip->address);
    chip->moving = writing && is_data;
    if (!writing) {
        chip->driven = DATA;
        chip->low = (is_data ? ~(unsigned)fetch(chip) << 8 : DATA) & DATA;
    } else if (is_data) {
        store(chip, (uint8_t)(levels >> 8), time);
    } else if (!(levels & A1)) {
        point_at(chip, (uint8_t)(levels >> 8));
        chip->addressed = time;
    }
    if (!writing && is_data && chip->address < FIRST_FAST)
        at_least("latency of a read", time - chip->addressed, LATENCY);
}

static void vmi_pins(struct decoder *chip, unsigned levels, bool moved, double time)
{
    unsigned strobes = option.port == VMI_B ? DS | RW : DS;
    bool strobed = !(levels & CS) && ~levels & strobes;
    if (strobed && chip->stage == IDLE) {
        chip->strobed = time;
        vmi_cycle(chip, levels, time);
    } else if (!strobed && chip->stage != IDLE) {
        chip->strobed = time;
        chip->low = chip->driven = 0;
    } else if (moved) {
        at_least("hold after the strobe", strobed ? 0 : time - chip->strobed, 10);
    }
    chip->stage = strobed ? PHASES : IDLE;
}

void decoder_drive(double time, unsigned low, unsigned high)
{
    struct decoder *chip = &bed->decoder;
    unsigned steady = option.port == VIP ? HAD | HCTL : A0 | A1 | DATA | (option.port == VMI_B ? 0 : RW);
    unsigned moved = low ^ chip->pulled, levels = ~(low | chip->low);
    if ((high & chip->low) | (low & chip->driven & ~chip->low))
        bed_log("wrong: contention on pins %04X\n", (low | high) & chip->driven);
    chip->pulled = low;
    chip->changed = moved & steady ? time : chip->changed;
    if (low & RESET)
        *chip = (struct decoder){.pulled = low};
    else if (option.port != VIP)
        vmi_pins(chip, levels, moved & steady, time);
    else if (moved & levels & VIPCLK)
        vip_clock(chip, levels, time);
}

/* DTACK falls once a cycle is done, and READY is low until then. Read data comes no sooner. */
unsigned decoder_levels(double time)
{
    const struct decoder *chip = &bed->decoder;
    unsigned low = chip->low;
    if (option.port != VIP && chip->stage != IDLE) {
        bool done = time >= chip->strobed + ANSWER_TIME;
        low = (done ? low : 0) | (done == (option.port == VMI_A) ? HANDSHAKE : 0);
    }
    return ~(low | chip->pulled) & 0xFFFF;
}
