#include "poly_file.h"

#include <stdlib.h>

outcome list_new(number_list *out, size_t length, bool exact) {
    *out = (number_list){.length = length};
    if (exact)
        out->integers = calloc(length, sizeof *out->integers);
    else
        out->reals = calloc(length, sizeof *out->reals);
    for (size_t i = 0; out->integers && i < length; i++)
        mpz_init(out->integers[i]);
    return out->integers || out->reals
               ? DONE
               : OUT_OF_MEMORY(length * (exact ? sizeof(mpz_t) : sizeof(double)));
}

void list_free(number_list *list) {
    for (size_t i = 0; list->integers && i < list->length; i++)
        mpz_clear(list->integers[i]);
    free(list->integers);
    free(list->reals);
}

/* A table of several lines and several columns could mean many things, so it means none. */
static outcome measure(list_file *file, ffo_context *ctx) {
    size_t lines = ffo_batch_count(file->text);
    if (lines == 0)
        return REFUSE(file->name, "there are no numbers");
    for (size_t i = 0; i < lines; i++) {
        bool integers;
        size_t width = 0;
        (void)ffo_batch_measure(ctx, &width, &integers, file->text, i);
        if (width > 1 && lines > 1)
            return REFUSE(file->name,
                          "line %zu: %zu words on one of %zu lines; put all the numbers on one "
                          "line, or one on each",
                          ffo_batch_line(file->text, i), width, lines);
        file->length += width;
        file->exact &= integers;
    }
    return DONE;
}

outcome list_file_open(list_file *out, ffo_context *ctx, const char *path) {
    *out = (list_file){.name = input_name(path), .exact = true};
    input source;
    outcome result = input_open(&source, ctx, path) ? DONE : REFUSED;
    if (result == DONE &&
        (ffo_batch_new(ctx, &out->text) != FFO_OK ||
         ffo_read_batch(ctx, out->text, source.reader, SIZE_MAX, SIZE_MAX) != FFO_OK))
        result = REFUSE(out->name, "%s", input_error(&source, ctx));
    input_close(&source);
    return result == DONE ? measure(out, ctx) : result;
}

void list_file_close(list_file *file) {
    ffo_batch_free(file->text);
}

outcome list_file_parse(const number_list *out, ffo_context *ctx, const list_file *file) {
    size_t parsed, width = file->length / ffo_batch_count(file->text);
    ffo_status status =
        out->integers ? ffo_batch_parse_mpz(ctx, out->integers, NULL, &parsed, file->text, width)
                      : ffo_batch_parse(ctx, out->reals, &parsed, file->text, width);
    return status == FFO_OK ? DONE : REFUSE(file->name, "%s", ffo_context_error(ctx));
}

size_t list_file_line(const list_file *file, size_t index) {
    return ffo_batch_line(file->text, ffo_batch_count(file->text) > 1 ? index : 0);
}
