/* JSON, token by token. Only the token at hand is in memory, so a basis is never held as text. */
#ifndef FFO_IO_JSON_H
#define FFO_IO_JSON_H

#include "io/exact.h"
#include "io/reader.h"

typedef enum {
    FFO_TOKEN_END,
    FFO_TOKEN_MARK,   /* one of [ ] { } , : */
    FFO_TOKEN_STRING, /* its text is without the quotes, has its escapes undone, and ends in a NUL
                       */
    FFO_TOKEN_WORD    /* anything else, such as a number */
} ffo_token_kind;

/* The token's text is valid until the next step. */
typedef struct {
    ffo_context *ctx;
    ffo_reader *reader;
    ffo_token_kind kind;
    const char *text;
    size_t length;
    size_t line;
} ffo_json;

/* Reads one item of a list, or one member of an object, and steps past it. */
typedef ffo_status (*ffo_json_item_fn)(ffo_json *json, void *state);

static inline bool ffo_json_at(const ffo_json *json, char mark) {
    return json->kind == FFO_TOKEN_MARK && *json->text == mark;
}

ffo_status ffo_json_step(ffo_json *json);

/* Refuses the token at hand, saying what was wanted in its place. */
ffo_status ffo_json_unexpected(const ffo_json *json, const char *wanted);

/* Steps past the list or object that opens here and closes with `closing`. */
ffo_status ffo_json_items(ffo_json *json, char closing, ffo_json_item_fn item, void *state);

/* Steps past a member's name and its colon. */
ffo_status ffo_json_name(ffo_json *json);

/* Adds the number at hand to `list`, and steps past it. */
ffo_status ffo_json_number(ffo_json *json, ffo_numbers *list);

ffo_status ffo_json_skip_value(ffo_json *json);

#endif
