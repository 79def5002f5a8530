#include "common.h"
#include "sections/sections.h"
#include "workload.h"

#include <fcntl.h>
#include <math.h>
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

static const column STREAM_COLUMNS[] = {
    {"format", "Output"},
    {"short_ms", "Short ms"},
    {"long_ms", "Long ms"},
    {"ratio", "Ratio"},
    {"short_mib", "Short MiB"},
    {"long_mib", "Long MiB"},
    {0},
};

static const table STREAM = {
    "stream",
    "The same command on 2048 integer targets and on ten times as many, from a pipe to /dev/null.\n"
    "Memory is the process's peak resident size when the last target has been sent.",
    STREAM_COLUMNS};

enum {
    DEGREE = 512,
    WIDTH = 2 * DEGREE,
    REPEATS = 64, /* of a batch in the file */
    SHORT_REPEATS = 32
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

static pid_t start_command(int input, int output, char *format) {
    static char basis[] = DATA_DIR "/ntru-512.json";
    char *words[] = {COMMAND_PATH, "nearest", basis, "--threads", "1", "--format", format, NULL};
    posix_spawn_file_actions_t files;
    pid_t child = 0;
    if (posix_spawn_file_actions_init(&files) ||
        posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO) ||
        posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO) ||
        posix_spawn(&child, COMMAND_PATH, &files, NULL, words, environ))
        die("cannot start %s", COMMAND_PATH);
    posix_spawn_file_actions_destroy(&files);
    return child;
}

static void await_command(pid_t child) {
    int status = 0;
    if (waitpid(child, &status, 0) != child || status != 0)
        die("%s failed", COMMAND_PATH);
}

static void run_command(void *state) {
    const invocation *call = state;
    if (lseek(fileno(call->targets), 0, SEEK_SET) != 0)
        die("cannot rewind the targets");
    await_command(start_command(fileno(call->targets), call->output, "text"));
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
static workload new_workload(int64_t steps) {
    workload work = workload_falcon(DEGREE, BATCH);
    uint64_t seed = 1;
    fill_uniform(work.targets, BATCH * WIDTH, -FALCON_MODULUS * steps, FALCON_MODULUS * steps,
                 &seed);
    for (size_t i = 0; i < BATCH * WIDTH; i++)
        work.targets[i] /= (double)steps;
    workload_check(&work);
    return work;
}

static void measure(report *out, const char *label, int64_t steps) {
    workload work = new_workload(steps);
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

typedef struct {
    const char *text;
    size_t repeats;
    char *format;
    int output;
    double peak_mib;
} stream;

/* The peak that wait4 gives would include this process's own, from before the exec. */
static double peak_mib_of(pid_t process) {
    static const char key[] = "VmHWM:";
    char line[256];
    snprintf(line, sizeof line, "/proc/%d/status", (int)process);
    FILE *file = fopen(line, "r");
    double peak = NAN;
    while (file && fgets(line, sizeof line, file))
        if (strncmp(line, key, strlen(key)) == 0)
            peak = strtod(line + strlen(key), NULL) / 1024;
    if (file)
        fclose(file);
    return peak;
}

static void run_stream(void *state) {
    stream *call = state;
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        die("cannot make a pipe");
    pid_t child = start_command(ends[0], call->output, call->format);
    close(ends[0]);
    size_t length = strlen(call->text);
    for (size_t i = 0; i < call->repeats; i++)
        if (write(ends[1], call->text, length) != (ssize_t)length)
            die("cannot send the targets");
    call->peak_mib = peak_mib_of(child);
    close(ends[1]);
    await_command(child);
}

static void measure_streams(report *out) {
    static char *const formats[] = {"text", "json", "npy"};
    workload work = new_workload(1);
    char *text = new_text(work.targets);
    int output = open("/dev/null", O_WRONLY);
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        stream few = {text, SHORT_REPEATS, formats[i], output, 0}, many = few;
        many.repeats *= 10;
        job jobs[] = {{.run = run_stream, .state = &few}, {.run = run_stream, .state = &many}};
        time_jobs(jobs, 2, 1.5);
        report_row(out,
                   (double[]){1e3 * jobs[0].seconds, 1e3 * jobs[1].seconds,
                              jobs[1].seconds / jobs[0].seconds, few.peak_mib, many.peak_mib},
                   "%s", formats[i]);
    }
    close(output);
    free(text);
    workload_free(&work);
}

void bench_command(report *out) {
    report_table(out, &COMMAND);
    measure(out, "integers", 1);
    measure(out, "reals of 17 digits", 99991);
    report_table(out, &STREAM);
    measure_streams(out);
}
