#include "tests/unit/support.h"

#include <iconv.h>

#include "base/text.h"
#include "base/utf8.h"

#define BYTES(literal) saip_span(literal, sizeof(literal) - 1)

static void assert_decodes(struct saip_span bytes, const char *expected)
{
    SAIP_BUF(text);
    struct saip_error err;

    assert_ok(saip_text_decode(bytes, &text, &err), err);
    assert_string_equal(saip_buf_text(&text), expected);
}

static void assert_refused(struct saip_span bytes, const char *cause)
{
    SAIP_BUF(text);
    struct saip_error err;

    saip_buf_add_text(&text, "kept");
    assert_false(saip_text_decode(bytes, &text, &err));
    assert_contains(err.message, cause);
    assert_string_equal(saip_buf_text(&text), "kept");
}

static void encode(struct saip_buf *out, const char *encoding, const char *text)
{
    iconv_t converter = iconv_open(encoding, "UTF-8");
    char *from = (char *)text;
    size_t left = strlen(text);
    size_t room = 4 * left;
    char *to = saip_buf_extend(out, room);

    assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
    saip_buf_truncate(out, out->len - room);
    iconv_close(converter);
}

static void every_unicode_form_reads_alike_with_or_without_a_mark(void **state)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                            "UTF-32BE"};
    SAIP_BUF(text);

    (void)state;
    for (int i = 0; i < 500; i++)
        saip_buf_printf(&text, "row %d;Köln;東京;🔑\n", i);

    for (size_t i = 0; i < SAIP_COUNT(encodings); i++) {
        for (int marks = 0; marks <= 2; marks++) {
            SAIP_BUF(bytes);

            for (int j = 0; j < marks; j++)
                encode(&bytes, encodings[i], "\uFEFF");
            encode(&bytes, encodings[i], saip_buf_text(&text));
            assert_decodes(saip_buf_span(&bytes), saip_buf_text(&text));
        }
    }
}

static void other_bytes_are_windows_1252(void **state)
{
    (void)state;
    assert_decodes(BYTES("K\xF6ln \x80"), "Köln €");
    assert_decodes(BYTES("M\x81nchen"), "M\uFFFDnchen");
}

static void every_line_end_becomes_a_line_feed(void **state)
{
    (void)state;
    assert_decodes(BYTES("a\r\nb\rc\nd\r\n\r\n"), "a\nb\nc\nd\n\n");
    assert_decodes(BYTES(""), "");
}

static void stray_marks_are_dropped(void **state)
{
    (void)state;
    assert_decodes(BYTES("\uFEFFa\n\uFEFFb\n"), "a\nb\n");
    assert_decodes(BYTES("ï»¿id\n"), "id\n");
}

static void ctrl_z_is_dropped_only_at_the_end(void **state)
{
    (void)state;
    assert_decodes(BYTES("a\r\n\x1A"), "a\n");
    assert_decodes(BYTES("a\r\n\x1A\r\n"), "a\n");
    assert_decodes(BYTES("\xFF\xFEx\0\x1A"), "x");
    assert_refused(BYTES("a\n\x1Amore"), "line 2");
}

static void what_is_not_text_is_refused_with_its_line(void **state)
{
    (void)state;
    assert_refused(BYTES("one line\nand another\0with a NUL"), "not a text file: line 2");
    assert_refused(BYTES("PK\x03\x04"), "not a text file");
    assert_refused(BYTES("\uFEFFa\nK\xF6ln"), "begins as UTF-8, but line 2");
    assert_refused(BYTES("\xFF\xFEx\0y"), "begins as UTF-16LE");
}

static void damaged_text_is_refused_or_comes_out_as_utf8(void **state)
{
    (void)state;
    for (int round = 0; round < 2000; round++) {
        SAIP_BUF(bytes);
        SAIP_BUF(text);
        struct saip_error err;

        read_fixture(round % 2 ? "fleet/unicode-text.tsv" : "fleet/spreadsheet-cp1252.csv", &bytes);
        random_damage(&bytes);
        if (!saip_text_decode(saip_buf_span(&bytes), &text, &err))
            continue;

        assert_true(saip_utf8_is_valid(saip_buf_span(&text)));
        assert_null(strchr(saip_buf_text(&text), '\r'));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_unicode_form_reads_alike_with_or_without_a_mark),
        cmocka_unit_test(other_bytes_are_windows_1252),
        cmocka_unit_test(every_line_end_becomes_a_line_feed),
        cmocka_unit_test(stray_marks_are_dropped),
        cmocka_unit_test(ctrl_z_is_dropped_only_at_the_end),
        cmocka_unit_test(what_is_not_text_is_refused_with_its_line),
        cmocka_unit_test(damaged_text_is_refused_or_comes_out_as_utf8),
    };

    return cmocka_run_group_tests(tests, support_setup, NULL);
}
