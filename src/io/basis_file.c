#include "io/basis_file.h"

#include "io/json.h"

#include <string.h>

static ffo_status read_coefficient(ffo_json *json, void *state) {
    ffo_basis_file *file = state;
    return ffo_json_number(json, &file->numbers);
}

static ffo_status refuse_length(ffo_context *ctx, ffo_ring_spec ring, size_t line, size_t row,
                                size_t column, size_t length) {
    char name[FFO_RING_NAME_SIZE];
    return FFO_FAIL(ctx, FFO_ERROR_FORMAT,
                    "line %zu: row %zu, column %zu has %zu coefficient%s, and the ring %s needs a "
                    "list of %zu",
                    line, row, column, length, length == 1 ? "" : "s",
                    ffo_ring_spec_name(name, ring), ring.degree);
}

static ffo_status read_entry(ffo_json *json, void *state) {
    ffo_basis_file *file = state;
    size_t line = json->line;
    size_t before = file->numbers.count;
    FFO_TRY(ffo_json_at(json, '[') ? ffo_json_items(json, ']', read_coefficient, file)
                                   : read_coefficient(json, file));
    size_t length = file->numbers.count - before;
    file->column++;
    if (!file->entry_line) {
        file->entry_line = line;
        file->entry_length = length;
    }
    if (file->ring_line && length != file->ring.degree)
        return refuse_length(json->ctx, file->ring, line, file->rows, file->column, length);
    if (length != file->entry_length)
        return FFO_FAIL(json->ctx, FFO_ERROR_FORMAT,
                        "line %zu: row %zu, column %zu has length %zu, and the first entry has %zu",
                        line, file->rows, file->column, length, file->entry_length);
    return FFO_OK;
}

static ffo_status read_row(ffo_json *json, void *state) {
    ffo_basis_file *file = state;
    size_t line = json->line;
    if (!ffo_json_at(json, '['))
        return ffo_json_unexpected(json, "'[' to open a row");
    file->rows++;
    file->column = 0;
    FFO_TRY(ffo_json_items(json, ']', read_entry, file));
    if (file->rows == 1)
        file->cols = file->column;
    if (file->column != file->cols)
        return FFO_FAIL(json->ctx, FFO_ERROR_FORMAT,
                        "line %zu: row %zu has length %zu, and row 1 has %zu", line, file->rows,
                        file->column, file->cols);
    return FFO_OK;
}

static ffo_status read_public_member(ffo_json *json, void *state) {
    ffo_basis_file *file = state;
    const char *name = json->kind == FFO_TOKEN_STRING ? json->text : "";
    bool is_h = strcmp(name, "h") == 0, is_modulus = strcmp(name, "modulus") == 0;
    if ((is_h && file->entry_line) || (is_modulus && file->modulus.count))
        return FFO_FAIL(json->ctx, FFO_ERROR_FORMAT, "line %zu: a second \"%s\"", json->line, name);
    FFO_TRY(ffo_json_name(json));
    if (is_h)
        return read_entry(json, file);
    return is_modulus ? ffo_json_number(json, &file->modulus) : ffo_json_skip_value(json);
}

static ffo_status read_public_key(ffo_json *json, ffo_basis_file *file) {
    if (!ffo_json_at(json, '{'))
        return ffo_json_unexpected(json, "'{' to open a public key");
    file->rows = file->cols = 1;
    FFO_TRY(ffo_json_items(json, '}', read_public_member, file));
    if (!file->entry_line || !file->modulus.count)
        return FFO_FAIL(json->ctx, FFO_ERROR_FORMAT,
                        "line %zu: a public key needs \"modulus\" and \"h\"", file->matrix_line);
    return FFO_OK;
}

static ffo_status read_matrix(ffo_json *json, ffo_basis_file *file, ffo_file_content content) {
    if (file->matrix_line)
        return FFO_FAIL(json->ctx, FFO_ERROR_FORMAT,
                        "line %zu: a second matrix; give one \"basis\", \"gram\" or \"public_key\"",
                        json->line);
    file->matrix_line = json->line;
    file->content = content;
    FFO_TRY(ffo_json_name(json));
    if (content == FFO_HOLDS_PUBLIC_KEY)
        return read_public_key(json, file);
    if (!ffo_json_at(json, '['))
        return ffo_json_unexpected(json, "'[' to open a list of rows");
    return ffo_json_items(json, ']', read_row, file);
}

static ffo_status read_ring(ffo_json *json, ffo_basis_file *file) {
    if (file->ring_line)
        return FFO_FAIL(json->ctx, FFO_ERROR_FORMAT, "line %zu: a second \"ring\"", json->line);
    FFO_TRY(ffo_json_name(json));
    if (json->kind != FFO_TOKEN_STRING)
        return ffo_json_unexpected(json, "a ring in double quotes, such as \"x^512+1\"");
    file->ring_line = json->line;
    ffo_status status = ffo_ring_spec_parse(json->ctx, &file->ring, json->text);
    if (status != FFO_OK)
        return FFO_FAIL(json->ctx, status, "line %zu: %s", json->line, json->ctx->message);
    return ffo_json_step(json);
}

static ffo_status read_member(ffo_json *json, void *file) {
    const char *name = json->kind == FFO_TOKEN_STRING ? json->text : "";
    if (strcmp(name, "ring") == 0)
        return read_ring(json, file);
    if (strcmp(name, "basis") == 0 || strcmp(name, "gram") == 0)
        return read_matrix(json, file, *name == 'g' ? FFO_HOLDS_GRAM : FFO_HOLDS_BASIS);
    if (strcmp(name, "public_key") == 0)
        return read_matrix(json, file, FFO_HOLDS_PUBLIC_KEY);
    FFO_TRY(ffo_json_name(json));
    return ffo_json_skip_value(json);
}

static ffo_status read_file(ffo_context *ctx, ffo_basis_file *file, ffo_reader *reader) {
    ffo_json json = {.ctx = ctx, .reader = reader, .line = reader->line};
    FFO_TRY(ffo_json_step(&json));
    size_t line = json.line;
    if (!ffo_json_at(&json, '{'))
        return ffo_json_unexpected(&json,
                                   "JSON like {\"ring\": \"x^2+1\", \"basis\": [[[7, -2]]]}");
    FFO_TRY(ffo_json_items(&json, '}', read_member, file));
    if (json.kind != FFO_TOKEN_END)
        return ffo_json_unexpected(&json, "nothing after the closing '}'");
    if (!file->matrix_line)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line %zu: there is no \"basis\" and no \"gram\"",
                        line);
    if (file->numbers.count == 0)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line %zu: the matrix is empty", file->matrix_line);
    if (file->content == FFO_HOLDS_GRAM && file->rows != file->cols)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT,
                        "line %zu: a Gram matrix must be square, and this is %zu x %zu",
                        file->matrix_line, file->rows, file->cols);
    return FFO_OK;
}

static ffo_status settle_ring(ffo_context *ctx, ffo_basis_file *file, const ffo_ring *given) {
    char names[2][FFO_RING_NAME_SIZE];
    if (!file->ring_line && !given)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT,
                        "line %zu: the matrix has no \"ring\", and none was given for it",
                        file->matrix_line);
    if (!file->ring_line)
        file->ring = ffo_ring_spec_of(given);
    if (given && !ffo_ring_specs_agree(file->ring, ffo_ring_spec_of(given)))
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT, "line %zu: the ring is %s, but %s was asked for",
                        file->ring_line, ffo_ring_spec_name(names[0], file->ring),
                        ffo_ring_name(names[1], given));
    if (file->entry_length != file->ring.degree)
        return refuse_length(ctx, file->ring, file->entry_line, 1, 1, file->entry_length);
    return FFO_OK;
}

ffo_status ffo_basis_file_read(ffo_context *ctx, ffo_basis_file *file, ffo_reader *reader,
                               const ffo_ring *ring) {
    *file = (ffo_basis_file){0};
    FFO_TRY(read_file(ctx, file, reader));
    return settle_ring(ctx, file, ring);
}

void ffo_basis_file_clear(ffo_basis_file *file) {
    ffo_numbers_clear(&file->numbers);
    ffo_numbers_clear(&file->modulus);
}
