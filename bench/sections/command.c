#include "common.h"
#include "sections/sections.h"
#include "workload.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const column COLUMNS[] = {
    {"targets", "Targets"},
    {"command_ns", "Command ns"},
    {"library_ns", "Library ns"},
    {"ratio", "Ratio"},
    {0},
};

static const table COMMAND = {
    "command",
    "`ffo nearest` on the Falcon-512 basis, one thread, for each number of a target. The whole\n"
    "process is timed, from a cached file of 4096 targets to points in /dev/null. The library\n"
    "decodes the same targets to points, 64 at a time. Targets are uniform from -12289 to 12289.",
    COLUMNS};

enum {
    DEGREE = 512,
    WIDTH = 2 * DEGREE,
    REPEATS = 64 /* of a batch in the file */
};

typedef struct {
    FILE *targets;
    int output;
} invocation;

static FILE *new_file(void) {
    FILE *file = tmpfile();
    if (!file)
        die("cannot make a temporary file");
    return file;
}

/* Seventeen digits read back exactly, and leave an integer without a point. */
static char *new_text(const double *values) {
    char *text = new_array(BATCH * WIDTH, FFO_NUMBER_SIZE);
    char *end = text;
    for (size_t i = 0; i < BATCH * WIDTH; i++)
        end += sprintf(end, "%.17g%c", values[i] + 0.0, (i + 1) % WIDTH ? ' ' : '\n');
    return text;
}

static FILE *new_target_file(const workload *work) {
    FILE *file = new_file();
    char *text = new_text(work->targets);
    for (size_t i = 0; i < REPEATS; i++)
        fputs(text, file);
    free(text);
    if (fflush(file) != 0 || ferror(file))
        die("cannot write the targets");
    return file;
}

static void run_command(void *state) {
    const invocation *call = state;
    static char basis[] = DATA_DIR "/ntru-512.json";
    char *words[] = {COMMAND_PATH, "nearest", basis, "--threads", "1", NULL};
    posix_spawn_file_actions_t files;
    pid_t child = 0;
    int status = 0;
    if (lseek(fileno(call->targets), 0, SEEK_SET) != 0 || posix_spawn_file_actions_init(&files) ||
        posix_spawn_file_actions_adddup2(&files, fileno(call->targets), STDIN_FILENO) ||
        posix_spawn_file_actions_adddup2(&files, call->output, STDOUT_FILENO) ||
        posix_spawn(&child, COMMAND_PATH, &files, NULL, words, environ) ||
        waitpid(child, &status, 0) != child || status != 0)
        die("%s failed", COMMAND_PATH);
    posix_spawn_file_actions_destroy(&files);
}

/* Dies unless the command prints the library's points, which the workload holds. */
static void check_command(const workload *work, FILE *targets) {
    FILE *printed = new_file();
    run_command(&(invocation){targets, fileno(printed)});
    char *wanted = new_text(work->points);
    size_t length = strlen(wanted);
    char *got = new_array(length, 1);
    bool same = fseek(printed, 0, SEEK_SET) == 0;
    for (size_t i = 0; same && i < REPEATS; i++)
        same = fread(got, 1, length, printed) == length && memcmp(got, wanted, length) == 0;
    if (!same || fgetc(printed) != EOF)
        die("the command and the library find different points");
    free(got);
    free(wanted);
    fclose(printed);
}

/* The targets are multiples of 1 / `steps`. */
static void measure(report *out, const char *label, int64_t steps) {
    workload work = workload_falcon(DEGREE, BATCH);
    uint64_t seed = 1;
    fill_uniform(work.targets, BATCH * WIDTH, -FALCON_MODULUS * steps, FALCON_MODULUS * steps,
                 &seed);
    for (size_t i = 0; i < BATCH * WIDTH; i++)
        work.targets[i] /= (double)steps;
    workload_check(&work);

    invocation call = {new_target_file(&work), open("/dev/null", O_WRONLY)};
    check_command(&work, call.targets);
    job jobs[] = {{.run = run_command, .state = &call}, {.run = run_batch_points, .state = &work}};
    time_jobs(jobs, 2, 1.5);
    double command = 1e9 * jobs[0].seconds / (REPEATS * BATCH * WIDTH);
    double library = 1e9 * jobs[1].seconds / (BATCH * WIDTH);
    report_row(out, (double[]){command, library, command / library}, "%s", label);
    close(call.output);
    fclose(call.targets);
    workload_free(&work);
}

void bench_command(report *out) {
    report_table(out, &COMMAND);
    measure(out, "integers", 1);
    measure(out, "reals of 17 digits", 99991);
}
