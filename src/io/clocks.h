/* How other programs count time. Each stores a date as a number, and only its format says so. */
#ifndef BC_IO_CLOCKS_H
#define BC_IO_CLOCKS_H

typedef enum { BC_STATA, BC_SPSS, BC_SAS } bc_package;

/* In seconds. The start is counted from 1970, and the tick is 0 for what is no date. */
typedef struct {
    double start, tick;
} bc_clock;

/* The format may be NULL. */
bc_clock bc_clock_of(bc_package package, const char *format);

#endif
