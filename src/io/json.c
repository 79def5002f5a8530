#include "io/json.h"

#include "io/number.h"

#include <stdlib.h>
#include <string.h>

enum {
    DEEPEST = 64
};

static bool is_space(char c) {
    return c == ' ' || c == '\n' || c == '\t' || c == '\r';
}

static bool is_mark(char c) {
    return c == ',' || c == '[' || c == ']' || c == '{' || c == '}' || c == ':';
}

static ffo_status refill(ffo_json *json, size_t wanted) {
    ffo_reader *reader = json->reader;
    ffo_text *held = &reader->held;
    if (reader->position > 0) {
        held->size -= reader->position;
        memmove(held->bytes, held->bytes + reader->position, held->size + FFO_TEXT_PADDING);
        reader->position = 0;
    }
    while (held->size < wanted && !reader->ended)
        FFO_TRY(ffo_reader_pull(json->ctx, held, reader, true));
    return FFO_OK;
}

/* The byte at `offset` from the reader's position; a newline at the end of the text. */
static inline ffo_status peek(ffo_json *json, char *out, size_t offset) {
    const ffo_reader *reader = json->reader;
    if (reader->position + offset >= reader->held.size)
        FFO_TRY(refill(json, offset + 1));
    *out = '\n';
    if (reader->position + offset < reader->held.size)
        *out = reader->held.bytes[reader->position + offset];
    return FFO_OK;
}

/* No name that ffo knows has a character outside ASCII, so those become a placeholder. */
static char unescape(const char **text) {
    static const char letters[] = "bfnrt";
    char c = *(*text)++;
    if (c == 'u' && strspn(*text, "0123456789abcdefABCDEF") >= 4) {
        char digits[5] = "";
        memcpy(digits, *text, 4);
        *text += 4;
        long code = strtol(digits, NULL, 16);
        return (char)(code > 0 && code < 128 ? code : '?');
    }
    const char *letter = strchr(letters, c);
    return (char)(letter ? "\b\f\n\r\t"[letter - letters] : c);
}

static ffo_status scan_string(ffo_json *json) {
    size_t end = 1;
    for (bool escaped = false;; end++) {
        char c = 0;
        FFO_TRY(peek(json, &c, end));
        if (c == '\n' || c == '\0')
            return FFO_FAIL(json->ctx, FFO_ERROR_FORMAT, "line %zu: a string is not closed",
                            json->line);
        if (c == '"' && !escaped)
            break;
        escaped = c == '\\' && !escaped;
    }
    char *start = json->reader->held.bytes + json->reader->position;
    char *out = start;
    for (const char *in = start + 1; in < start + end; out++) {
        *out = *in++;
        if (*out == '\\')
            *out = unescape(&in);
    }
    *out = '\0';
    json->kind = FFO_TOKEN_STRING;
    json->text = start;
    json->length = (size_t)(out - start);
    json->reader->position += end + 1;
    return FFO_OK;
}

ffo_status ffo_json_step(ffo_json *json) {
    ffo_reader *reader = json->reader;
    char c = 0;
    for (;; reader->position++) {
        FFO_TRY(peek(json, &c, 0));
        if (reader->position == reader->held.size) {
            json->kind = FFO_TOKEN_END; /* which is blamed on the line of the last token */
            return FFO_OK;
        }
        if (!is_space(c))
            break;
        reader->line += c == '\n';
    }
    json->line = reader->line;
    if (c == '"')
        return scan_string(json);
    json->kind = is_mark(c) ? FFO_TOKEN_MARK : FFO_TOKEN_WORD;
    for (json->length = 1; json->kind == FFO_TOKEN_WORD; json->length++) {
        FFO_TRY(peek(json, &c, json->length));
        if (is_space(c) || is_mark(c))
            break;
    }
    json->text = reader->held.bytes + reader->position;
    reader->position += json->length;
    return FFO_OK;
}

ffo_status ffo_json_unexpected(const ffo_json *json, const char *wanted) {
    if (json->kind == FFO_TOKEN_END)
        return FFO_FAIL(json->ctx, FFO_ERROR_FORMAT,
                        "line %zu: expected %s, found the end of the text", json->line, wanted);
    ffo_excerpt shown = ffo_excerpt_of(json->text, json->length);
    return FFO_FAIL(json->ctx, FFO_ERROR_FORMAT, "line %zu: expected %s, found %s'%s'", json->line,
                    wanted, json->kind == FFO_TOKEN_STRING ? "the string " : "", shown.text);
}

ffo_status ffo_json_items(ffo_json *json, char closing, ffo_json_item_fn item, void *state) {
    FFO_TRY(ffo_json_step(json));
    for (bool more = !ffo_json_at(json, closing); more;) {
        FFO_TRY(item(json, state));
        more = ffo_json_at(json, ',');
        if (more)
            FFO_TRY(ffo_json_step(json));
    }
    if (!ffo_json_at(json, closing))
        return ffo_json_unexpected(json, closing == ']' ? "',' or ']'" : "',' or '}'");
    return ffo_json_step(json);
}

ffo_status ffo_json_name(ffo_json *json) {
    if (json->kind != FFO_TOKEN_STRING)
        return ffo_json_unexpected(json, "a name in double quotes");
    FFO_TRY(ffo_json_step(json));
    return ffo_json_at(json, ':') ? ffo_json_step(json) : ffo_json_unexpected(json, "':'");
}

ffo_status ffo_json_number(ffo_json *json, ffo_numbers *list) {
    if (json->kind != FFO_TOKEN_WORD)
        return ffo_json_unexpected(json, "a number");
    FFO_TRY(ffo_numbers_append(json->ctx, list, json->text, json->length, json->line));
    return ffo_json_step(json);
}

static ffo_status skip_member(ffo_json *json, void *depth);

static ffo_status skip_item(ffo_json *json, void *depth) {
    size_t deeper = *(size_t *)depth + 1;
    if (deeper > DEEPEST)
        return FFO_FAIL(json->ctx, FFO_ERROR_LIMIT, "line %zu: nested more than %d deep",
                        json->line, DEEPEST);
    if (ffo_json_at(json, '['))
        return ffo_json_items(json, ']', skip_item, &deeper);
    if (ffo_json_at(json, '{'))
        return ffo_json_items(json, '}', skip_member, &deeper);
    if (json->kind == FFO_TOKEN_END || json->kind == FFO_TOKEN_MARK)
        return ffo_json_unexpected(json, "a value");
    return ffo_json_step(json);
}

static ffo_status skip_member(ffo_json *json, void *depth) {
    FFO_TRY(ffo_json_name(json));
    return skip_item(json, depth);
}

ffo_status ffo_json_skip_value(ffo_json *json) {
    size_t depth = 0;
    return skip_item(json, &depth);
}
