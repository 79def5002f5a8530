#include "arguments.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static outcome refuse_backend(void) {
    char names[128] = "";
    for (size_t i = 0; ffo_backend_name(i); i++) {
        size_t used = strlen(names);
        (void)snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "",
                       ffo_backend_name(i));
    }
    const char *forced = getenv("FFO_BACKEND");
    complain(NULL, "FFO_BACKEND is '%s', and this processor runs only: %s", forced ? forced : "",
             names);
    return MISUSED;
}

static outcome read_lattice(ffo_lattice **out, const session *run) {
    const char *ring_text = run->arguments->options[OPTION_RING];
    ffo_ring *ring = NULL;
    if (ring_text && ffo_ring_parse(run->ctx, &ring, ring_text) != FFO_OK)
        return REFUSE("--ring", "%s", ffo_context_error(run->ctx));
    input file;
    outcome result = input_open(&file, run->ctx, run->arguments->files[0]) ? DONE : REFUSED;
    if (result == DONE && ffo_read_lattice(run->ctx, out, file.reader, ring) != FFO_OK)
        result = REFUSE(file.name, "%s", input_error(&file, run->ctx));
    input_close(&file);
    ffo_ring_free(ring);
    return result;
}

static outcome run_command(const arguments *given, printer *out) {
    session run = {.arguments = given, .out = out};
    ffo_status status = ffo_context_new(&run.ctx);
    if (status == FFO_ERROR_BACKEND)
        return refuse_backend();
    if (status != FFO_OK)
        return REFUSE(NULL, "%s", ffo_status_text(status));
    (void)ffo_context_set_threads(run.ctx, given->numbers[OPTION_THREADS]);
    (void)ffo_context_set_fast_only(run.ctx, given->options[OPTION_FAST_ONLY] != NULL);
    run.threads = ffo_context_threads(run.ctx);
    ffo_lattice *lattice = NULL;
    outcome result = given->command->reads_lattice ? read_lattice(&lattice, &run) : DONE;
    run.lattice = lattice;
    if (result == DONE)
        result = given->command->run(&run);
    ffo_lattice_free(lattice);
    ffo_context_free(run.ctx);
    return result;
}

static outcome obey(const arguments *given, printer *out) {
    if (given->options[OPTION_HELP])
        print_help(out, given->command);
    else if (given->options[OPTION_VERSION])
        print_text(out, "ffo %s\n", ffo_version());
    else
        return run_command(given, out);
    return DONE;
}

static outcome obey_with_output(const arguments *given) {
    bool about_ffo = given->options[OPTION_HELP] || given->options[OPTION_VERSION];
    unsigned flags =
        !about_ffo && given->command->output_flags ? given->command->output_flags(given) : 0;
    output file;
    if (!output_open(&file, about_ffo ? NULL : given->options[OPTION_OUTPUT], flags))
        return REFUSED;
    printer out;
    outcome result = printer_open(&out, &file) ? obey(given, &out) : REFUSE(NULL, "out of memory");
    printer_close(&out);
    return output_close(&file, result == DONE || result == CHECK_FAILED) ? result : REFUSED;
}

int main(int count, char **words) {
    static const int statuses[] = {[DONE] = 0, [CHECK_FAILED] = 1, [REFUSED] = 1, [MISUSED] = 2};
    arguments given;
    outcome result = parse_arguments(&given, count, words);
    return statuses[result == DONE ? obey_with_output(&given) : result];
}
