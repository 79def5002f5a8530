"""The forms that are read, and the messages about those that are not."""

import pytest


@pytest.mark.parametrize(
    "targets",
    [
        "12 -27\n8 1",
        "12\t-27\r\n\r\n  8   1  \r\n\n",
        "\ufeff12 -27\n8 1\n",
        "1.200000000000000000e+01 -2.7E1\n+8. 01\n",
    ],
)
def test_forms_of_targets(ffo, targets):
    assert ffo("nearest", "basis.json", ffo.file("t", targets)) == "10 -30\n10 0\n"
    assert ffo("nearest", "basis.json", "-", text=targets) == "10 -30\n10 0\n"


def test_no_targets(ffo):
    assert ffo("nearest", "basis.json", text="\n") == ""


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1", "expected 2 numbers, found 1"),
        ("1 2 3", "expected 2 numbers, found 3"),
        ("1 nan", "'nan' is not a finite number"),
        ("1 \x1b[2J", r"'\x1b' is not a number"),
        ("1\r2", "a stray carriage return"),
        ("1 1e999999999", "1e999999999 needs more than the limit"),
    ],
)
def test_a_bad_line_ends_the_results(ffo, line, cause):
    ffo.file("t", f"12 -27\n\n{line}\n8 1\n")
    assert ffo.refuses("nearest", "basis.json", "t", saying=f"t: line 3: {cause}") == "10 -30\n"


def test_a_refused_target_is_named_by_its_line_alone(ffo):
    message = ffo.attempt("nearest", "basis.json", "--fast-only", text="1 1\n1 1e300\n").stderr
    assert message.startswith("ffo: standard input: line 2: ")
    assert "target 0" not in message


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('\ufeff{\r\n\t"basis": [[[1e1, 0.0]]],\r\n\t"ring": "X**2 + 1"\r\n}\r\n', ()),
        ('{"ring": "cyclotomic(4)", "q": {"a": [1, "]"]}, "basis": [[[10, 0]]]}', ()),
        ('{"basis": [[[10, 0]]]}', ("--ring", "x^2+1")),
        ('{"ring": "x^2+1", "basis": [[[10, 0]]]}', ("--ring", "cyclotomic(4)")),
        ('{"ring": "Z", "basis": [[10, 0], [0, 10]]}', ()),
    ],
)
def test_forms_of_a_basis(ffo, text, options):
    assert ffo("nearest", ffo.file("b", text), *options, text="12 -27") == "10 -30\n"
    assert ffo("gso", "-", *options, text=text) == "10\n10\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"ring" "Z"}', "line 1: expected ':'"),
        ('{"ring": "Z}', "line 1: a string is not closed"),
        ('{"ring": 4}', "line 1: expected a ring in double quotes"),
        ('{\n"ring": "x^3-x-1"}', "line 2: 'x^3-x-1' is not a supported ring; write x^d+1"),
        ('{"ring": "x^999999999999+1"}', "line 1: the order of the ring"),
        ('{"ring": "Z", "ring": "Z"}', 'line 1: a second "ring"'),
        ('{"ring": "Z", "Basis": [[1]]}', 'line 1: there is no "basis"'),
        ('{"basis": [[1]]}', 'line 1: the matrix has no "ring"'),
        ('{"basis": [[1]],\n"gram": [[1]]}', "line 2: a second matrix"),
        ('{"basis": []}', "line 1: the matrix is empty"),
        ('{"basis": 1}', "line 1: expected '[', found '1'"),
        ('{"basis": [1]}', "line 1: expected '[' to open a row"),
        ('{"basis": [[[[1]]]]}', "line 1: the lists are nested unevenly or too deep"),
        ('{"basis": [[[NaN]]]}', "line 1: 'NaN' is not a finite number"),
        ('{"basis": [[[1e999999999]]]}', "line 1: 1e999999999 needs more"),
        ('{"basis": [[1, 2],\n[3]]}', "line 2: row 2 has length 1, and row 1 has 2"),
        ('{"ring": "x^2+1", "basis": [[[1, 2],\n[3]]]}', "line 2: row 1, column 2 has 1 coeff"),
        ('{"basis":\n[[1, 2]],\n"ring": "x^2+1"}', "line 2: row 1, column 1 has 1 coeff"),
        ('{"ring": "Z", "gram": [[1, 2]]}', "line 1: a Gram matrix must be square"),
        ('{"ring": "Z", "basis": [[1]]}\n{}', "line 2: expected nothing after"),
        ('{"ring": "Z", "basis": [[1]]\n', "line 1: expected ',' or '}', found the end"),
        pytest.param('{"a":' + "[" * 10**6, "line 1: nested more than", id="deep"),
    ],
)
def test_a_bad_basis_file(ffo, text, message):
    assert ffo.refuses("gso", ffo.file("b", text), saying=f"b: {message}") == ""


def test_a_basis_that_is_not_full_rank(ffo):
    ffo.refuses("gso", ffo.file("b", {"ring": "x^2-1", "basis": [[[1, 1]]]}), saying="rank")


def test_a_bad_ring_option(ffo):
    ffo.refuses("gso", "basis.json", "--ring", "x^2-1", saying="is x^2+1, but x^2-1 was asked")
    ffo.refuses("gso", "basis.json", "--ring", "x^2+2", saying="--ring: 'x^2+2' is not a supp")


def test_files_that_cannot_be_read(ffo):
    ffo.refuses("gso", "absent", saying="absent: No such file")
    ffo.refuses("nearest", "basis.json", "absent", saying="absent: No such file")
    ffo.refuses("gso", ".", saying=".: Is a directory")
    ffo.refuses("nearest", "basis.json", ".", saying=".: Is a directory")


@pytest.mark.parametrize(
    ("targets", "points", "message"),
    [
        ("0 0\n1 1\n", "0 0\n", "t: line 2: p ends before"),
        ("0 0\n", "0 0\n\n0 0\n", "p: line 3: t ends before"),
        ("0 0\n0 0\nx 0\n", "0 0\ny 0\n0 0\n", "p: line 2: 'y'"),
        ("0 0\nx 0\n0 0\n", "0 0\n0 0\ny 0\n", "t: line 2: 'x'"),
        ("", "", "p: there are no points"),
    ],
)
def test_check_needs_good_pairs(ffo, targets, points, message):
    files = ffo.file("t", targets), ffo.file("p", points)
    assert ffo.refuses("check", "basis.json", *files, saying=message) == ""
