/* Tables of results, printed as they come and kept as Markdown and as JSON. */
#ifndef BENCH_REPORT_H
#define BENCH_REPORT_H

#include <stddef.h>

typedef struct report report;

typedef struct column {
    const char *key; /* in JSON */
    const char *heading;
} column;

typedef struct table {
    const char *name;
    const char *caption;
    const column *columns; /* the labels' column, those of the values, and one with a NULL key */
} table;

/* Starts with a description of the machine. */
report *report_new(void);

/* Rows go to the last table begun, which must outlive the report. */
void report_table(report *out, const table *layout);

/* `values` has a number for each column after the first; NAN leaves the cell empty. */
void report_row(report *out, const double *values, const char *label_format, ...)
    __attribute__((format(printf, 3, 4)));

/* Writes the files whose paths are not NULL, and frees the report. */
void report_finish(report *out, const char *json_path, const char *markdown_path);

#endif
