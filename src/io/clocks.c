#include "io/clocks.h"

#include <string.h>
#include <strings.h>

#include "io/buffer.h"

#define YEAR_1960 (-3653.0 * BC_SECONDS_A_DAY)
#define GREGORIAN_REFORM (-141428.0 * BC_SECONDS_A_DAY)

/* A format's name starts with one of the words, and the first entry to match counts. Stata's weeks,
   months and quarters are not here: each counts in its own unit, which is the right one for a lag.
 */
static const struct {
    bc_package package;
    const char *words;
    bc_clock clock;
} CLOCKS[] = {
    {BC_STATA, "%td %-td %d %-d", {YEAR_1960, BC_SECONDS_A_DAY}},
    {BC_STATA, "%tc %-tc", {YEAR_1960, 0.001}},
    {BC_SPSS, "DATE ADATE EDATE JDATE SDATE QYR MOYR WKYR YMDHMS", {GREGORIAN_REFORM, 1}},
    {BC_SAS, "DATETIME DATEAMPM DTDATE E8601DT B8601DT IS8601DT MDYAMPM", {YEAR_1960, 1}},
    {BC_SAS,
     "DATE DDMMYY MMDDYY YYMM E8601DA B8601DA IS8601DA MONYY WEEKDAT WORDDAT YYQ JULIAN",
     {YEAR_1960, BC_SECONDS_A_DAY}},
};

static bool starts_with_one_of(const char *format, const char *words) {
    while (*words != '\0') {
        const size_t length = strcspn(words, " ");
        if (strncasecmp(format, words, length) == 0)
            return true;
        words += length + (words[length] == ' ');
    }
    return false;
}

bc_clock bc_clock_of(bc_package package, const char *format) {
    for (size_t k = 0; format != NULL && k < sizeof CLOCKS / sizeof *CLOCKS; k++)
        if (CLOCKS[k].package == package && starts_with_one_of(format, CLOCKS[k].words))
            return CLOCKS[k].clock;
    return (bc_clock){0, 0};
}
