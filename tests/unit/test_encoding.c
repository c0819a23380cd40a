#include "base/clock.h"
#include "base/encoding.h"
#include "base/key.h"
#include "tests/unit/support.h"

enum { ROUNDS = 20000 };

static void known_values_have_their_spelling(void **state)
{
    static const char *const spellings[] = {
        [SAIP_BASE64URL] = "-_8AZg", [SAIP_BASE64] = "+/8AZg==", [SAIP_HEX] = "fbff0066"};

    (void)state;
    for (enum saip_encoding encoding = SAIP_BASE64URL; encoding <= SAIP_HEX; encoding++) {
        SAIP_BUF(text);

        saip_encode(&text, encoding, "\xfb\xff\0f", 4);
        assert_string_equal(text.data, spellings[encoding]);
    }
}

static void any_bytes_come_back(void **state)
{
    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        enum saip_encoding encoding = (enum saip_encoding)random_below(3);
        uint8_t bytes[100];
        size_t len = random_below(sizeof bytes);
        SAIP_BUF(text);
        SAIP_BUF(back);

        random_fill(bytes, len);
        saip_encode(&text, encoding, bytes, len);

        assert_true(saip_decode(&back, encoding, saip_buf_span(&text)));
        assert_true(saip_span_equal(saip_buf_span(&back), saip_span(bytes, len)));
        assert_true(saip_decode_exact(bytes, len, encoding, saip_buf_span(&text)));
        assert_false(saip_decode_exact(bytes, len + 1, encoding, saip_buf_span(&text)));
    }
}

static void base64_has_one_spelling_for_each_value(void **state)
{
    size_t refused = 0;

    (void)state;
    for (int round = 0; round < ROUNDS; round++) {
        enum saip_encoding encoding = random_below(2) ? SAIP_BASE64URL : SAIP_BASE64;
        uint8_t bytes[8];
        SAIP_BUF(text);
        SAIP_BUF(back);
        SAIP_BUF(again);

        random_fill(bytes, sizeof bytes);
        saip_encode(&text, encoding, bytes, random_below(sizeof bytes));
        random_damage(&text);

        if (saip_decode(&back, encoding, saip_buf_span(&text))) {
            saip_encode(&again, encoding, back.data, back.len);
            assert_true(saip_span_equal(saip_buf_span(&again), saip_buf_span(&text)));
        } else {
            assert_int_equal(back.len, 0);
            refused++;
        }
    }
    assert_in_range(refused, ROUNDS / 2, ROUNDS - 100);
}

static void percent_decoding_gives_only_text(void **state)
{
    static const char *const bad[] = {"%", "%4", "%zz", "a%00", "%ff", "%c0%af", "%ed%a0%80"};
    SAIP_BUF(text);
    SAIP_BUF(back);

    (void)state;
    saip_percent_encode(&text, "a/b \xc3\xa9&-");
    assert_string_equal(text.data, "a%2Fb%20%C3%A9%26-");
    assert_true(saip_percent_decode(&back, saip_buf_span(&text)));
    assert_string_equal(back.data, "a/b \xc3\xa9&-");

    for (size_t i = 0; i < SAIP_COUNT(bad); i++)
        assert_false(saip_percent_decode(&back, saip_span_of(bad[i])));
}

static void a_thumbprint_is_rfc_7638s(void **state)
{
    struct saip_public_key key;
    struct saip_error err;

    (void)state;
    assert_ok(saip_public_key_parse("JrQLj5P_89iXES9-vFgrIy29clF9CC_oPPsw3c5D0bs", &key, &err),
              err);
    assert_string_equal(saip_public_key_thumbprint(&key).text,
                        "poqkLGiymh_W0uP6PZFw-dvez3QJT5SolqXBCW38r0U");
}

static void an_error_is_one_line_of_printable_text(void **state)
{
    struct saip_error err;

    (void)state;
    saip_error_set(&err, SAIP_E_INVALID, "%s", "a\n\x1b[2J\xc2\x9b\xff \xc3\xa9");
    saip_error_prefix(&err, "line %d", 3);
    assert_string_equal(err.message, "line 3: a??[2J??? \xc3\xa9");
}

static void times_are_read_as_people_write_them(void **state)
{
    static const struct {
        const char *text;
        int64_t time; /* 0 if it is refused */
    } cases[] = {
        {"2030-01-31", 1896048000},
        {"2030-01-31T12:00:00Z", 1896091200},
        {"2030-01-31 12:00", 1896091200},
        {"2030-01-31T14:00:00.5+02:00", 1896091200},
        {"1896048000", 1896048000},
        {"now", 1000000000},
        {"2d", 1000172800},
        {"2030-02-30", 0},
        {"2030", 0},
        {"20300131", 0},
        {"2200-01-01", 0},
        {"30-01-31", 0},
        {"2030-01-31x", 0},
        {"1896048000000", 0},
        {"999y", 0},
        {"d", 0},
        {"", 0},
    };
    struct saip_error err;

    (void)state;
    for (size_t i = 0; i < SAIP_COUNT(cases); i++) {
        int64_t time = 0;

        assert_int_equal(saip_time_parse(cases[i].text, 1000000000, 1, &time, &err),
                         cases[i].time != 0);
        assert_int_equal(time, cases[i].time);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_values_have_their_spelling),
        cmocka_unit_test(any_bytes_come_back),
        cmocka_unit_test(base64_has_one_spelling_for_each_value),
        cmocka_unit_test(percent_decoding_gives_only_text),
        cmocka_unit_test(a_thumbprint_is_rfc_7638s),
        cmocka_unit_test(an_error_is_one_line_of_printable_text),
        cmocka_unit_test(times_are_read_as_people_write_them),
    };

    return cmocka_run_group_tests(tests, support_setup, NULL);
}
