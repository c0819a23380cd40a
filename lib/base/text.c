#include "base/text.h"

#include <errno.h>
#include <iconv.h>
#include <wchar.h>

#include <sodium.h>

#include "base/file.h"
#include "base/utf8.h"

enum {
    SAMPLE_SIZE = 4096,
    CHUNK_CHARACTERS = 1024,
    CTRL_Z = 0x1A,
    ESCAPE = 0x1B,
    BYTE_ORDER_MARK = 0xFEFF,
    REPLACEMENT_CHARACTER = 0xFFFD
};

static const char legacy_encoding[] = "WINDOWS-1252";

/* UTF-32LE comes before UTF-16LE, whose mark begins its own. */
static const struct {
    const char *encoding;
    struct saip_span mark;
} marks[] = {
    {"UTF-32LE", {"\xFF\xFE\0\0", 4}}, {"UTF-32BE", {"\0\0\xFE\xFF", 4}},
    {"UTF-16LE", {"\xFF\xFE", 2}},     {"UTF-16BE", {"\xFE\xFF", 2}},
    {"UTF-8", {"\xEF\xBB\xBF", 3}},
};

/* A UTF-8 mark that some program read as Windows-1252 and saved again. */
static const struct saip_span misread_mark = {"\xC3\xAF\xC2\xBB\xC2\xBF", 6};

struct decoder {
    struct saip_buf *out;
    size_t start;
    size_t line;
    bool after_return;
    bool after_ctrl_z;
    wchar_t chunk[CHUNK_CHARACTERS];
    iconv_t converter;
};

/* Our files are mostly ASCII, so the places of the zero bytes show width and byte order. */
static const char *guess_wide_encoding(struct saip_span bytes)
{
    size_t len = bytes.len < SAMPLE_SIZE ? bytes.len : SAMPLE_SIZE;
    size_t zeros[4] = {0};

    for (size_t i = 0; i < len; i++)
        zeros[i % 4] += bytes.data[i] == '\0';

    size_t even = zeros[0] + zeros[2];
    size_t odd = zeros[1] + zeros[3];

    if (len >= 4 && zeros[3] == len / 4 && zeros[2] > len / 8)
        return "UTF-32LE";
    if (len >= 4 && zeros[0] == len / 4 && zeros[1] > len / 8)
        return "UTF-32BE";
    if (odd > len / 8 && odd > 4 * even)
        return "UTF-16LE";
    if (even > len / 8 && even > 4 * odd)
        return "UTF-16BE";
    return NULL;
}

static const char *find_encoding(struct saip_span bytes)
{
    for (size_t i = 0; i < SAIP_COUNT(marks); i++) {
        struct saip_span rest = bytes;
        struct saip_span start;

        if (saip_take(&rest, marks[i].mark.len, &start) && saip_span_equal(start, marks[i].mark))
            return marks[i].encoding;
    }
    if (saip_utf8_is_valid(bytes))
        return "UTF-8";

    const char *wide = guess_wide_encoding(bytes);
    return wide ? wide : legacy_encoding;
}

static void add_utf8(struct saip_buf *out, uint32_t character)
{
    static const uint8_t leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    size_t more = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
    uint8_t *added = saip_buf_extend(out, 1 + more);

    if (!added)
        return;

    added[0] = (uint8_t)(leads[more] | character >> (6 * more));
    for (size_t i = 1; i <= more; i++)
        added[i] = (uint8_t)(0x80 | (character >> (6 * (more - i)) & 0x3F));
}

static void drop_misread_mark(struct decoder *decoder)
{
    struct saip_buf *out = decoder->out;

    if (out->len - decoder->start < misread_mark.len)
        return;

    size_t at = out->len - misread_mark.len;
    if (saip_span_equal(saip_span(out->data + at, misread_mark.len), misread_mark))
        saip_buf_truncate(out, at);
}

/* Escape passes, since output saved from a terminal has colours in it. */
static bool is_text(uint32_t character)
{
    if (character < ' ')
        return (character >= '\t' && character <= '\r') || character == ESCAPE;
    return character <= 0x10FFFF;
}

static bool add_character(struct decoder *decoder, uint32_t character)
{
    bool ends_line = character == '\r' || character == '\n';
    bool ends_crlf = character == '\n' && decoder->after_return;

    /* Marks stand inside files that were joined with cat. */
    if (character == BYTE_ORDER_MARK)
        return true;

    decoder->after_return = character == '\r';
    decoder->after_ctrl_z |= character == CTRL_Z;
    if (decoder->after_ctrl_z)
        return character == CTRL_Z || ends_line;
    if (ends_crlf)
        return true;
    if (!is_text(character))
        return false;

    decoder->line += ends_line;
    add_utf8(decoder->out, ends_line ? '\n' : character);
    if (character == 0xBF)
        drop_misread_mark(decoder);
    return true;
}

static bool convert(struct decoder *decoder, const char *encoding, struct saip_span bytes,
                    struct saip_error *err)
{
    while (bytes.len > 0) {
        char *from = (char *)bytes.data;
        size_t left = bytes.len;
        char *to = (char *)decoder->chunk;
        size_t room = sizeof decoder->chunk;
        bool stuck =
            iconv(decoder->converter, &from, &left, &to, &room) == (size_t)-1 && errno != E2BIG;
        struct saip_span byte;

        bytes = saip_span(from, left);
        for (size_t i = 0; i < (sizeof decoder->chunk - room) / sizeof(wchar_t); i++) {
            if (!add_character(decoder, (uint32_t)decoder->chunk[i]))
                return saip_fail(err, SAIP_E_INVALID,
                                 "this is not a text file: line %zu holds binary data, or text in "
                                 "a second encoding",
                                 decoder->line);
        }

        if (!stuck)
            continue;

        /* DOS's copy appends a one-byte Ctrl-Z whatever the encoding. */
        if (saip_span_is(bytes, "\x1A"))
            break;
        if (encoding != legacy_encoding)
            return saip_fail(err, SAIP_E_INVALID,
                             "this file begins as %s, but line %zu is not; save it again as UTF-8",
                             encoding, decoder->line);

        /* Other code pages use the five bytes that Windows-1252 leaves out. */
        saip_take(&bytes, 1, &byte);
        add_character(decoder, REPLACEMENT_CHARACTER);
    }
    return saip_buf_check(decoder->out, err);
}

bool saip_text_decode(struct saip_span bytes, struct saip_buf *out, struct saip_error *err)
{
    const char *encoding = find_encoding(bytes);
    struct decoder decoder = {.out = out, .start = out->len, .line = 1};

    /* Straight to UTF-8, iconv would go through a buffer of its own that nothing wipes. */
    decoder.converter = iconv_open("WCHAR_T", encoding);
    if ((intptr_t)decoder.converter == -1)
        return saip_fail(err, SAIP_E_INTERNAL,
                         "this system's iconv cannot read %s; save the file as UTF-8", encoding);

    bool decoded = convert(&decoder, encoding, bytes, err);

    iconv_close(decoder.converter);
    sodium_memzero(decoder.chunk, sizeof decoder.chunk);
    if (!decoded)
        saip_buf_truncate(out, decoder.start);
    return decoded;
}

bool saip_text_read(const char *path, size_t limit, struct saip_buf *out, struct saip_error *err)
{
    struct saip_buf bytes SAIP_CLEANUP(saip_buf_free) = {.secret = out->secret};

    if (!saip_file_read(path, limit, &bytes, err))
        return false;
    return saip_text_decode(saip_buf_span(&bytes), out, err) || saip_fail_in(err, "%s", path);
}
