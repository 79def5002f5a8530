/* The command line, and the help that describes it. Both follow the tables in arguments.c. */
#ifndef FFO_CLI_ARGUMENTS_H
#define FFO_CLI_ARGUMENTS_H

#include "cli.h"

/* With --help or --version, the command may be NULL and its files may be missing. */
outcome parse_arguments(arguments *out, int count, char **words);

/* The help of one command, or of all for NULL. */
void print_help(printer *out, const command *chosen);

const char *option_name(option_id id);

#endif
