/* What can be wrong with a TC90A67F board. Its control registers cannot be read, so most of their bits are
 * out of a digital bench's sight. */
#include "chips/tc90a67f/chip.h"
#include "decoder/catalogue.h"

static const char analog[] = "it acts only on the analog outputs, which no instrument of the bench sees";
static const char fixed[] = "the datasheet fixes this bit and gives it no function";
static const char no_scale[] = "the datasheet gives it no scale, so any effect that it has could be right";
static const char disputed[] = "the bus map and the register descriptions give different presets";
static const char no_effect[] = "the datasheet names no effect of it on a digital pin or a status bit";
static const char no_value[] = "the datasheet does not say what it reads for a clean signal";

static const sim_bit_faults bits[] = {
    {PIP_SLICER_STATUS, 0x8600, SIM_STUCK, "captions", "captions", NULL},
    {PIP_SLICER_STATUS, 0x787F, SIM_STUCK, "captions", NULL, no_value},
    {PIP_SLICER_STATUS, 0x0180, SIM_STUCK_HIGH, "captions", "captions", NULL},
    {PIP_SLICER_STATUS, 0x0180, SIM_STUCK_LOW, "captions", NULL,
     "only a caption with distorted timing sets it"},
    {PIP_CAPTION, 0xFFFF, SIM_STUCK, "captions", "captions", NULL},
    {PIP_STATUS, 0xF3A0, SIM_STUCK, "status", "status", NULL},
    {PIP_STATUS, 0x0C50, SIM_STUCK, "colour", "colour", NULL},

    {0x10, 0x8000, SIM_ALL_WAYS, "pip", NULL, fixed},
    {0x10, 0x7FFF, SIM_ALL_WAYS, "pip", NULL, analog},
    {PIP_DISPLAY, 0xC000, SIM_ALL_WAYS, "pip", NULL, fixed},
    {PIP_DISPLAY, 0x3FEF, SIM_ALL_WAYS, "pip", NULL, analog},
    {PIP_DISPLAY, 0x0010, SIM_ALL_WAYS, "pip", "YS,pip", NULL},
    {PIP_SIZE_60, 0xFFFF, SIM_ALL_WAYS, "pip", "pip", NULL},
    {PIP_SIZE_50, 0xF000, SIM_ALL_WAYS, "pip", NULL, analog},
    {PIP_SIZE_50, 0x0FFF, SIM_ALL_WAYS, "pip", "pip", NULL},
    {PIP_POSITION_60, 0xFFFF, SIM_ALL_WAYS, "pip", "pip", NULL},
    {PIP_POSITION_50, 0xFE00, SIM_ALL_WAYS, "pip", NULL, no_scale},
    {PIP_POSITION_50, 0x01FF, SIM_ALL_WAYS, "pip", "pip", NULL},
    {0x16, 0xFFFF, SIM_ALL_WAYS, "pip", NULL, analog},
    {0x17, 0x0200, SIM_ALL_WAYS, "pip", NULL, fixed},
    {0x17, 0xFDFF, SIM_ALL_WAYS, "pip", NULL, analog},
    {0x18, 0x6000, SIM_ALL_WAYS, "pip", NULL, fixed},
    {0x18, 0x9FFF, SIM_ALL_WAYS, "pip", NULL, analog},
    {0x19, 0xE000, SIM_ALL_WAYS, "pip", NULL, fixed},
    {0x19, 0x1FFF, SIM_ALL_WAYS, "pip", NULL, analog},
    {0x1A, 0xFFFF, SIM_ALL_WAYS, "pip", NULL, analog},
    {0x1B, 0xC000, SIM_ALL_WAYS, "pip", NULL, fixed},
    {0x1B, 0x3FFF, SIM_ALL_WAYS, "pip", NULL, analog},
    {0x1C, 0xFFFF, SIM_ALL_WAYS, "pip", NULL, analog},
    {0x1D, 0xFFFF, SIM_ALL_WAYS, "pip", NULL, analog},
    {PIP_FRAME, 0x8000, SIM_ALL_WAYS, "pip", "pip", NULL},
    {PIP_FRAME, 0x4000, SIM_STUCK, "pip", "pip", NULL},
    {PIP_FRAME, 0x4000, SIM_WRONG_DEFAULT, "pip", NULL, disputed},
    {PIP_FRAME, 0x3FFF, SIM_ALL_WAYS, "pip", NULL, analog},
    {0x1F, 0x20F8, SIM_ALL_WAYS, "pip", NULL, fixed},
    {0x1F, 0xDF07, SIM_ALL_WAYS, "pip", NULL, analog},
    {0x20, 0xFFFF, SIM_ALL_WAYS, "status", NULL, no_scale},
    {0x21, 0xC000, SIM_ALL_WAYS, "colour", NULL, fixed},
    {0x21, 0x3FFF, SIM_ALL_WAYS, "colour", NULL, analog},
    {PIP_KILLER, 0xC000, SIM_ALL_WAYS, "colour", NULL, fixed},
    {PIP_KILLER, 0x3FFF, SIM_ALL_WAYS, "colour", NULL, no_scale},
    {0x23, 0xC000, SIM_ALL_WAYS, "colour", NULL, fixed},
    {0x23, 0x3FFF, SIM_ALL_WAYS, "colour", NULL, no_scale},
    {0x24, 0xFF80, SIM_ALL_WAYS, "colour", NULL, fixed},
    {0x24, 0x007F, SIM_ALL_WAYS, "colour", NULL, no_scale},
    {PIP_SEARCH, 0xFFC0, SIM_ALL_WAYS, "colour", NULL, fixed},
    {PIP_SEARCH, 0x0030, SIM_ALL_WAYS, "colour", NULL, no_effect},
    {PIP_SEARCH, 0x000C, SIM_STUCK, "colour", "colour", NULL},
    {PIP_SEARCH, 0x000C, SIM_WRONG_DEFAULT, "colour", NULL,
     "FSSEL acts only after a write to FSMO, which replaces it"},
    {PIP_SEARCH, 0x0003, SIM_ALL_WAYS, "colour", "colour", NULL},
    {PIP_SLICE_LEVEL, 0xFFFF, SIM_ALL_WAYS, "captions", NULL, no_scale},
    {PIP_SLICE_MODE, 0xFFF8, SIM_ALL_WAYS, "captions", NULL, fixed},
    {PIP_SLICE_MODE, 0x0007, SIM_ALL_WAYS, "captions", NULL, "it steers the slice level, which has no scale"},
    {PIP_SUB_SYNC, 0xF03E, SIM_ALL_WAYS, "captions", NULL, fixed},
    {PIP_SUB_SYNC, 0x0F00, SIM_ALL_WAYS, "captions", "captions", NULL},
    {PIP_SUB_SYNC, 0x00C0, SIM_ALL_WAYS, "status", NULL, no_effect},
    {PIP_SUB_SYNC, 0x0001, SIM_ALL_WAYS, "sync", "CFIELD", NULL},
    {PIP_MAIN_SYNC, 0xE0FF, SIM_ALL_WAYS, "sync", NULL, fixed},
    {PIP_MAIN_SYNC, 0x1000, SIM_ALL_WAYS, "sync", "PFIELD", NULL},
    {PIP_MAIN_SYNC, 0x0F00, SIM_ALL_WAYS, "pip", "pip", NULL},
};

static const sim_block_fault blocks[] = {
    {"writes-ignored", "colour", "25h,11h,colour,pip", "writes are acknowledged and have no effect"},
    {"dead-input:CVI", "status", "CVI,status", "no signal gets through CVI"},
    {"signal-always-seen", "status", "02h,status", "NOSIG stays clear with no signal"},
    {"pll-never-locks", "status", "pll,status", "the sub-picture's PLL never locks"},
    {"no-lock-at-50hz", "status", "pll,status", "the sub-picture's PLL does not lock to 625 lines"},
    {"no-vertical-sync", "status", "status", "the sub-picture's vertical sync is not found"},
    {"no-colour-in-ntsc", "colour", "colour", "M-NTSC is not recognised"},
    {"no-colour-in-pal", "colour", "colour", "BG-PAL is not recognised"},
    {"no-colour-in-pal-m", "colour", "colour", "M-PAL is not recognised"},
    {"no-colour-in-pal-n", "colour", "colour", "N-PAL is not recognised"},
    {"killer-always-on", "colour", "CKILL,colour", "the colour killer acts on a good burst"},
    {"killer-never-on", "colour", "CKILL,colour", "the colour killer never acts"},
    {"slicer-dead", "captions", "captions", "no caption is ever found"},
    {"second-field-not-sliced", "captions", "captions", "captions in the second field are not found"},
    {"caption-line-off", "captions", "28h,captions", "the slicer looks one line late"},
    {"caption-bits-shifted", "captions", "01h,captions", "the caption word is shifted by one bit"},
    {"vchip-line-off", "sync", "VCHIP", "VCHIP marks line 24"},
    {"pip-never-shown", "pip", "YS,pip", "YS stays low"},
    {"pip-in-one-field-only", "pip", "YS,pip", "YS stays low in the second field"},
    {"pip-ignores-50hz", "pip", "13h,15h,pip", "a 50 Hz main picture gets the 60 Hz height and place"},
    {"current-high", "supply", "VDD,supply", "the chip draws 240 mA"},
    {"pipen-ignored", "pip", "PIPEN", "PIPEN low does not hide the sub-picture"},
};

void tc90a67f_list_faults(sim_catalogue *catalogue, const char *port)
{
    static const char *const fields[] = {"PFIELD", "CFIELD", "CVREF", "CHREF", "CKILL", "VCHIP"};
    static const char *const main_syncs[] = {"PVD", "PHREF", "PHD"}, *const pip[] = {"PIPEN", "YS"};
    (void)port;
    sim_offer_bits(catalogue, bits, SIM_COUNT(bits));
    sim_offer_alias(catalogue, PIP_POSITION_50, PIP_POSITION_60, "pip");
    sim_offer_alias(catalogue, PIP_CAPTION, PIP_SLICER_STATUS, "captions");
    sim_offer_blocks(catalogue, SIM_BOARD_FAULT, blocks, SIM_COUNT(blocks));
    sim_offer_pins(catalogue, &(sim_pin_faults){fields, SIM_COUNT(fields), "sync", .bridges = true});
    sim_offer_pins(catalogue, &(sim_pin_faults){main_syncs, SIM_COUNT(main_syncs), "sync", .bridges = false});
    sim_offer_pins(catalogue, &(sim_pin_faults){pip, SIM_COUNT(pip), "pip", .bridges = false});
    sim_offer_reset(catalogue, "RESET");
    sim_offer_i2c(catalogue, "access", NULL);
}
