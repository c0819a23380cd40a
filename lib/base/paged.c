#include "base/paged.h"

#include <stdlib.h>

static size_t page_count(const struct saip_paged *array)
{
    return array->pages.len / sizeof(void *);
}

bool saip_paged_reserve(struct saip_paged *array, size_t item_size, struct saip_error *err)
{
    if (array->count < page_count(array) * SAIP_PAGE_ITEMS)
        return true;

    void **slot = saip_buf_extend(&array->pages, sizeof *slot);
    if (!slot)
        return saip_fail_memory(err);

    /* The kernel backs a page this large only as it is written to. */
    *slot = calloc(SAIP_PAGE_ITEMS, item_size);
    if (!*slot) {
        saip_buf_truncate(&array->pages, array->pages.len - sizeof *slot);
        return saip_fail_memory(err);
    }
    return true;
}

void *saip_paged_push(struct saip_paged *array, size_t item_size)
{
    return saip_paged_at(array, item_size, array->count++);
}

void saip_paged_free(struct saip_paged *array)
{
    for (size_t i = 0; i < page_count(array); i++)
        free(((void **)array->pages.data)[i]);
    saip_buf_free(&array->pages);
    array->count = 0;
}
