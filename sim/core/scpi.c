#include "core/scpi.h"
#include "core/board.h"
#include "core/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char DELIMITERS[] = ":?[]";

/* The length of the typed word if it is the pattern's word, in its long form or as its capitals; else 0. */
static size_t match_word(const char *pattern, size_t pattern_length, const char *typed)
{
    size_t length = strcspn(typed, ":?"), matched = 0;
    if (length == pattern_length && strncasecmp(pattern, typed, length) == 0)
        return length;
    for (size_t i = 0; i < pattern_length; i++)
        if (!islower((unsigned char)pattern[i]) && toupper((unsigned char)typed[matched++]) != pattern[i])
            return 0;
    return matched == length ? length : 0;
}

/* An optional word is taken if it is there. */
static bool matches(const char *pattern, const char *typed)
{
    bool optional = false;
    while (*pattern && *pattern != '?') {
        size_t word = strcspn(pattern, DELIMITERS);
        if (word == 0) {
            optional = *pattern == '[' || (optional && *pattern != ']');
            pattern++;
            continue;
        }
        const char *next = typed + (*typed == ':');
        size_t length = match_word(pattern, word, next);
        if (length == 0 && !optional)
            return false;
        typed = length ? next + length : typed;
        pattern += word;
    }
    return strcmp(pattern, typed) == 0;
}

static const char *error_text(sim_scpi_status status)
{
    switch (status) {
    case SIM_SCPI_OK:
        return "No error";
    case SIM_SCPI_BAD_DATA:
        return "Data type error";
    case SIM_SCPI_BAD_HEADER:
        return "Undefined header";
    case SIM_SCPI_OUT_OF_RANGE:
        return "Data out of range";
    default:
        return "Too many errors";
    }
}

static void report_error(sim_scpi *scpi, FILE *reply)
{
    sim_scpi_status status = scpi->error_count ? scpi->errors[0] : SIM_SCPI_OK;
    if (scpi->error_count)
        memmove(scpi->errors, scpi->errors + 1, --scpi->error_count * sizeof status);
    fprintf(reply, "%+d,\"%s\"", status, error_text(status));
}

static void keep_error(sim_scpi *scpi, sim_scpi_status status)
{
    if (scpi->error_count == SIM_SCPI_ERRORS)
        scpi->errors[SIM_SCPI_ERRORS - 1] = SIM_SCPI_OVERFLOW;
    else
        scpi->errors[scpi->error_count++] = status;
}

static sim_scpi_status run(sim_scpi *scpi, void *instrument, const char *header, const char *arguments,
                           FILE *reply)
{
    scpi->header = header;
    for (const sim_scpi_command *command = scpi->commands; command->header; command++)
        if (matches(command->header, header))
            return command->run(instrument, arguments, reply);
    if (matches("*IDN?", header))
        fputs(scpi->identity, reply);
    else if (matches("*OPC?", header))
        fputs("1", reply);
    else if (matches("SYSTem:ERRor[:NEXT]?", header))
        report_error(scpi, reply);
    else if (matches("*CLS", header))
        scpi->error_count = 0;
    else if (!matches("*WAI", header))
        return SIM_SCPI_BAD_HEADER;
    return SIM_SCPI_OK;
}

/* After `;`, a header with no leading colon continues from the branch of the one before (SCPI-99, 6.2.4). */
static char *full_header(const char *header, char *branch, size_t branch_size)
{
    if (*header == '*')
        return sim_format("%s", header);
    char *full = sim_format("%s%s", *header == ':' ? "" : branch, header);
    const char *colon = strrchr(full, ':');
    snprintf(branch, branch_size, "%.*s", colon ? (int)(colon - full + 1) : 0, full);
    return full;
}

void sim_scpi_line(sim_scpi *scpi, void *instrument, const char *line, FILE *reply)
{
    char *copy = sim_format("%s", line), *rest = copy, branch[128] = "";
    bool answered = false;
    for (char *command; (command = strsep(&rest, ";"));) {
        command += strspn(command, " \t");
        const char *typed = strsep(&command, " \t");
        if (!*typed)
            continue;
        char *header = full_header(typed, branch, sizeof branch);
        bool query = strchr(header, '?');
        if (query && answered)
            fputc(';', reply);
        sim_scpi_status status =
            run(scpi, instrument, header, command ? command + strspn(command, " \t") : "", reply);
        free(header);
        if (status != SIM_SCPI_OK) {
            keep_error(scpi, status);
            break;
        }
        answered |= query;
    }
    if (answered)
        fputc('\n', reply);
    free(copy);
}

sim_scpi_status sim_scpi_number(const char *arguments, double min, double max, double *value)
{
    double number;
    if (!sim_parse_number(arguments, &number))
        return SIM_SCPI_BAD_DATA;
    if (number < min || number > max)
        return SIM_SCPI_OUT_OF_RANGE;
    *value = number;
    return SIM_SCPI_OK;
}

sim_scpi_status sim_scpi_switch(const char *arguments, bool *value)
{
    char word[4], excess;
    if (sscanf(arguments, "%3s %c", word, &excess) != 1)
        return SIM_SCPI_BAD_DATA;
    bool on = strcasecmp(word, "ON") == 0 || strcmp(word, "1") == 0;
    if (!on && strcasecmp(word, "OFF") != 0 && strcmp(word, "0") != 0)
        return SIM_SCPI_BAD_DATA;
    *value = on;
    return SIM_SCPI_OK;
}

sim_scpi_status sim_scpi_choice(const char *arguments, const char *const *choices, unsigned *value)
{
    char word[16], excess;
    if (sscanf(arguments, "%15s %c", word, &excess) != 1)
        return SIM_SCPI_BAD_DATA;
    for (unsigned i = 0; choices[i]; i++)
        if (matches(choices[i], word)) {
            *value = i;
            return SIM_SCPI_OK;
        }
    return SIM_SCPI_BAD_DATA;
}

sim_scpi_status sim_scpi_answer(FILE *reply, double value)
{
    fprintf(reply, "%+.8E", value);
    return SIM_SCPI_OK;
}
