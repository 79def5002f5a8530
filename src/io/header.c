/* Telling a title or a header row from a first row of data. Whatever may be data, even damaged, is
 * left to be read as data, which then says what is wrong with it. */
#include "io/parser.h"

#include <string.h>

typedef struct {
    const char *start, *end;
} span;

typedef struct {
    size_t words, numbers; /* cells of either kind */
    bool has_gap;          /* a cell such as NA */
    bool has_phrase;       /* a cell with a space in it */
    bool has_arithmetic;
    bool has_minus;      /* or a slash, which both occur in words too */
    span name;           /* the first in the line */
    bool has_other_name; /* one that differs from it */
} survey;

static size_t length_of(span text) {
    return (size_t)(text.end - text.start);
}

static bool has_any(span text, const char *set) {
    for (const char *c = text.start; c < text.end; c++)
        if (*c && strchr(set, *c))
            return true;
    return false;
}

static bool is_wide_minus(const char *text) {
    return strncmp(text, "\xe2\x88\x92", 3) == 0 || strncmp(text, "\xe2\x80\x93", 3) == 0;
}

static void survey_cell(survey *found, span cell) {
    while (cell.start < cell.end && strchr(" \"'", *cell.start))
        cell.start++;
    while (cell.start < cell.end && strchr(" \"'", cell.end[-1]))
        cell.end--;
    size_t length = length_of(cell);
    if (length == 0)
        return;
    found->has_gap |= ffo_names_no_finite_number(cell.start, length) ||
                      ffo_is_among(cell.start, length, " NA N/A n/a null NULL None ? ");
    found->has_phrase |= has_any(cell, " ");
    bool has_digit = has_any(cell, "0123456789");
    bool mistyped = has_digit && strspn(cell.start, "0123456789.lIoO") >= length;
    if (ffo_is_letter(*cell.start) && !is_wide_minus(cell.start) && !mistyped)
        found->words++;
    else
        found->numbers += has_digit;
}

static void survey_names(survey *found, span line) {
    for (const char *c = line.start; c < line.end;) {
        bool minus = is_wide_minus(c);
        found->has_minus |= minus || *c == '-' || *c == '/';
        if (minus || !ffo_is_letter(*c)) {
            c += minus ? 3 : 1;
            continue;
        }
        span name = {c, c};
        while (c < line.end && !is_wide_minus(c) &&
               (ffo_is_letter(*c) || ffo_is_digit(*c) || *c == '_'))
            name.end = ++c;
        if (!found->name.start)
            found->name = name;
        found->has_other_name |= length_of(name) != length_of(found->name) ||
                                 memcmp(name.start, found->name.start, length_of(name)) != 0;
    }
}

static survey survey_line(span line) {
    survey found = {.has_arithmetic = has_any(line, "^*+")};
    const char *separators = has_any(line, ",;\t|") ? ",;\t|" : " ";
    for (const char *start = line.start, *c = start; c <= line.end; c++) {
        if (c == line.end || strchr(separators, *c)) {
            survey_cell(&found, (span){start, c});
            start = c + 1;
        }
    }
    survey_names(&found, line);
    return found;
}

/* Holds what follows the line, up to a limit: so much white space is not worth telling apart. */
static bool is_last_line(ffo_lexer *lexer, size_t length) {
    size_t end = length;
    int c = 0;
    while ((c = ffo_lexer_peek(lexer, end)) > 0 && c <= ' ' && end < length + 4096)
        end++;
    return c < 0;
}

static bool is_title(const survey *found, span line, size_t width) {
    const char *after = found->name.end;
    bool is_prose = length_of(found->name) >= 3 && after < line.end && strchr(" :", *after);
    if (found->has_arithmetic && !(is_prose && found->has_other_name))
        return false;
    if (found->numbers == 0)
        return true;
    return is_prose && found->words + found->numbers != width &&
           found->words + (width > 0) > found->numbers && !has_any(line, "[");
}

ffo_status ffo_skip_header(ffo_parser *parser, bool *skipped) {
    ffo_lexer *lexer = &parser->in.lexer;
    int token = lexer->token;
    *skipped = false;
    if (token == FFO_TOKEN_NUMBER || token == '-' || token == '+')
        return FFO_OK;
    if (token == FFO_TOKEN_LABEL && strncmp(ffo_token_text(lexer), "sep=", 4) != 0)
        return FFO_OK;
    size_t length = ffo_lexer_hold_line(lexer);
    span line = {ffo_token_text(lexer), ffo_token_text(lexer) + length};
    survey found = survey_line(line);
    if (found.words == 0 || found.has_gap || memchr(line.start, 0, length) ||
        (found.has_minus && !found.has_other_name) || !is_title(&found, line, parser->in.width))
        return lexer->status;
    ffo_excerpt shown = ffo_excerpt_of(line.start, length);
    if (!found.has_other_name && !found.has_phrase && !has_any(line, "[(:=") &&
        ffo_is_usual_variable(found.name.start, length_of(found.name))) {
        if (found.words + found.numbers > 1 || is_last_line(lexer, length))
            return lexer->status;
        if (parser->columns == 1)
            return FFO_REFUSE(lexer, lexer->line,
                              "'%s' could be a title or a polynomial; put # before a title, or "
                              "brackets around a polynomial",
                              shown.text);
    }
    *skipped = true;
    parser->header = shown;
    parser->header_line = lexer->line;
    lexer->length = length;
    ffo_skip(lexer);
    return lexer->status;
}
