#include "io/list.h"

#include "base/memory.h"
#include "io/number.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_PLAIN = 64,
    SURPLUS = 1 << 16 /* numbers beyond the width that are still counted for the message */
};

ffo_status ffo_list_write(ffo_context *ctx, ffo_list *list, const char *text, size_t size) {
    size_t needed = list->text.size + size;
    if (needed >= list->text_room) {
        size_t room = 2 * needed + FFO_TEXT_PADDING;
        FFO_TRY(ffo_grow(ctx, &list->text.bytes, room + FFO_TEXT_PADDING, 1));
        memset(list->text.bytes + needed, 0, room + FFO_TEXT_PADDING - needed);
        list->text_room = room;
    }
    memcpy(list->text.bytes + list->text.size, text, size);
    list->text.size = needed;
    return FFO_OK;
}

ffo_status ffo_list_push(ffo_context *ctx, ffo_list *list, ffo_summand summand) {
    if (list->size == list->room) {
        FFO_TRY(ffo_grow(ctx, &list->summands, 2 * list->room + 16, sizeof summand));
        list->room = 2 * list->room + 16;
    }
    if (list->size == list->most)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line %zu: expected %zu numbers, found far more",
                        list->line, list->most - SURPLUS);
    summand.length = (uint32_t)(list->text.size - summand.start);
    list->summands[list->size++] = summand;
    list->text.bytes[list->text.size++] = ' ';
    return FFO_OK;
}

void ffo_list_empty(ffo_list *list, size_t line, size_t width) {
    *list = (ffo_list){.text = {list->text.bytes, 0},
                       .text_room = list->text_room,
                       .room = list->room,
                       .summands = list->summands,
                       .most = width ? width + SURPLUS : SIZE_MAX,
                       .line = line};
}

void ffo_list_clear(ffo_list *list) {
    ffo_release(list->text.bytes);
    ffo_release(list->summands);
}

static ffo_status refuse_variable(ffo_notation *in, size_t line) {
    return ffo_refuse_number(in->lexer.ctx, in->variable, strlen(in->variable), line);
}

ffo_status ffo_require_numbers(ffo_notation *in, const ffo_list *list) {
    return list->variable_line ? refuse_variable(in, list->variable_line) : FFO_OK;
}

bool ffo_has_imaginary_unit(const ffo_notation *in) {
    return ffo_is_among(in->variable, strlen(in->variable), " i j I J im ");
}

ffo_status ffo_require_variable(ffo_notation *in, size_t line, size_t degree) {
    if (!line || degree == 2 || in->ring_line || !ffo_has_imaginary_unit(in))
        return FFO_OK;
    return FFO_REFUSE(&in->lexer, line,
                      "'%s' may be the imaginary unit, and coefficients must be real; if it is the "
                      "variable, call it x",
                      in->variable);
}

ffo_status ffo_refuse_exponent(ffo_notation *in, size_t line, size_t exponent, size_t degree) {
    if (degree == 1)
        return refuse_variable(in, line);
    return FFO_REFUSE(&in->lexer, line,
                      "a polynomial has degree %zu, and the ring's degree is %zu; check the ring, "
                      "or reduce the polynomial",
                      exponent, degree);
}

/* In a list without commas, Sage and gp write "x - 1" for one entry and "x -1" for two. NumPy
 * writes "1. -2.j" for one. */
static bool sign_opens_entry(const ffo_notation *in, const ffo_list *list, size_t index) {
    const ffo_summand *summand = list->summands + index;
    if (!summand->sign || (list->separator && list->separator != ' '))
        return false;
    if (in->dialect == FFO_DIALECT_COMPLEX)
        return !summand->variable || summand[-1].variable;
    if (in->dialect == FFO_DIALECT_POLYNOMIAL)
        return !list->variable_line;
    return summand->sign == '-' || !(summand->variable || summand[-1].variable);
}

static int by_exponent(const void *a, const void *b) {
    const ffo_summand *first = a, *second = b;
    if (first->exponent != second->exponent)
        return first->exponent > second->exponent ? 1 : -1;
    return (first->start > second->start) - (first->start < second->start);
}

static ffo_status sort_entry(ffo_lexer *lexer, const ffo_list *list, size_t first, size_t end) {
    ffo_summand *summands = list->summands;
    summands[first].opens = false;
    qsort(summands + first, end - first, sizeof *summands, by_exponent);
    summands[first].opens = true;
    for (size_t i = first + 1; i < end; i++)
        if (summands[i].exponent == summands[i - 1].exponent)
            return FFO_REFUSE(
                lexer, summands[i].line,
                "%s and %s are terms of degree %u in one entry; part them, or add "
                "them up",
                ffo_excerpt_of(ffo_list_word(list, i - 1), summands[i - 1].length).text,
                ffo_excerpt_of(ffo_list_word(list, i), summands[i].length).text,
                (unsigned)summands[i].exponent);
    return FFO_OK;
}

static ffo_status finish(ffo_notation *in, ffo_list *list) {
    FFO_TRY(in->lexer.status);
    if (list->variable_line && !in->variable_is_sure)
        return refuse_variable(in, list->variable_line);
    for (size_t i = 1; i < list->size; i++)
        list->summands[i].opens |= sign_opens_entry(in, list, i);
    for (size_t first = 0, end = 0; first < list->size; first = end, list->count++) {
        for (end++; end < list->size && !list->summands[end].opens;)
            end++;
        if (end > first + 1)
            FFO_TRY(sort_entry(&in->lexer, list, first, end));
    }
    return FFO_OK;
}

static bool is_separator(const ffo_list *list, int token) {
    return token == ',' || (token == ';' && list->bare);
}

static bool ends_list(const ffo_list *list, int token) {
    return ffo_ends_line(token) || (!list->bare && (token == ';' || ffo_is_closer(token)));
}

static const char *separator_name(int separator) {
    return separator == ' ' ? "spaces" : separator == ',' ? "commas" : "semicolons";
}

/* Steps to the next entry or to the end. Spreadsheets pad a line with empty cells. */
static ffo_status read_separator(ffo_lexer *lexer, ffo_list *list) {
    int separator = is_separator(list, ffo_look(lexer)) ? lexer->token : ' ';
    size_t marks = 0;
    for (; is_separator(list, ffo_look(lexer)); marks++)
        ffo_skip(lexer);
    int token = lexer->token;
    if (ends_list(list, token) && (marks < 2 || list->bare))
        return FFO_OK;
    if (marks > 1)
        return FFO_REFUSE(lexer, lexer->line, "%s", "a number is missing between two separators");
    if (token == '*' || token == '^' || token == '/' || (token == '(' && !lexer->spaced && !marks))
        return ffo_unexpected(lexer, "a number, or a polynomial that is multiplied out");
    bool stray_sign = (token == '-' || token == '+') && !lexer->tight;
    if (marks == 0 && (!lexer->spaced || stray_sign))
        return ffo_unexpected(lexer, "a space or a comma");
    /* What is no entry at all is a better complaint. */
    if (list->separator && list->separator != separator && token != FFO_TOKEN_JUNK)
        return FFO_REFUSE(lexer, lexer->line,
                          "both %s and %s part the numbers; keep to one, write a decimal point as "
                          "'.', and do not set off thousands",
                          separator_name(list->separator), separator_name(separator));
    list->separator = separator;
    return FFO_OK;
}

static const char *after_digits(const char *text) {
    while (ffo_is_digit(*text))
        text++;
    return text;
}

/* Where a number like -12.5e+03 ends; NULL if there is none. */
static const char *after_number(const char *text) {
    text += *text == '-';
    if (!ffo_is_digit(*text))
        return NULL;
    text = after_digits(text);
    text = *text == '.' ? after_digits(text + 1) : text;
    bool has_exponent = *text == 'e' && (text[1] == '+' || text[1] == '-') && ffo_is_digit(text[2]);
    return has_exponent ? after_digits(text + 2) : text;
}

/* A short cut past the lexer, to the same effect, for plain numbers that the list's separator and
 * another number follow within the text that is held. */
static ffo_status read_plain_numbers(ffo_notation *in, ffo_list *list) {
    ffo_lexer *lexer = &in->lexer;
    bool commas = list->separator == ',', minus_opens = commas || in->dialect == FFO_DIALECT_TABLE;
    const char *start = ffo_token_text(lexer), *text = start;
    const char *held = start + ffo_source_left(lexer->source);
    for (const char *end; (end = after_number(text)) && *end == list->separator;) {
        const char *next = end + 1;
        while (next < held && *next == ' ')
            next++;
        if (next + 1 >= held || end - text > LONGEST_PLAIN ||
            !ffo_is_digit(next[*next == '-' && minus_opens]))
            break;
        ffo_summand summand = {.start = list->text.size, .line = lexer->line, .opens = true};
        FFO_TRY(ffo_list_write(lexer->ctx, list, text, (size_t)(end - text)));
        FFO_TRY(ffo_list_push(lexer->ctx, list, summand));
        text = next;
    }
    if (text > start) {
        lexer->length = (size_t)(text - start);
        ffo_skip(lexer);
    }
    return FFO_OK;
}

ffo_status ffo_list_read(ffo_notation *in, ffo_list *list, bool bare) {
    ffo_lexer *lexer = &in->lexer;
    ffo_list_empty(list, lexer->line, in->width);
    list->bare = bare;
    while (!ends_list(list, ffo_look(lexer))) {
        if (list->separator && !lexer->decimal_commas)
            FFO_TRY(read_plain_numbers(in, list));
        FFO_TRY(ffo_read_entry(in, list));
        FFO_TRY(read_separator(lexer, list));
    }
    return finish(in, list);
}

ffo_status ffo_list_read_entry(ffo_notation *in, ffo_list *list) {
    ffo_list_empty(list, in->lexer.line, in->width);
    list->separator = ',';
    FFO_TRY(ffo_read_entry(in, list));
    return finish(in, list);
}

static bool ends_in_zero(const ffo_list *list) {
    ffo_significand last;
    return list->size > 0 &&
           ffo_scan_number(&last, ffo_list_word(list, list->size - 1),
                           list->summands[list->size - 1].length) &&
           last.count == 0;
}

void ffo_lengths_add(ffo_lengths *lengths, const ffo_list *list) {
    ffo_extent extent = {list->count, list->line, lengths->count++};
    if (extent.index == 0 || extent.length < lengths->shortest.length)
        lengths->shortest = extent;
    if (extent.index == 0 || extent.length > lengths->longest.length)
        lengths->longest = extent;
    lengths->padded |= list->separator == ',' || ends_in_zero(list);
}

const ffo_extent *ffo_lengths_misfit(const ffo_lengths *lengths, size_t degree, bool trusted) {
    if (lengths->longest.length > degree)
        return &lengths->longest;
    bool alike = lengths->count > 1 && lengths->shortest.length == lengths->longest.length &&
                 lengths->longest.length > 0;
    bool dropped = !lengths->padded && (trusted || !alike);
    return lengths->count && lengths->shortest.length < degree && !dropped ? &lengths->shortest
                                                                           : NULL;
}
