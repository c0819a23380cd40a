/* `log verify`: the whole log, tile by tile, in memory that does not grow with it. */
#pragma once

#include "cli/command.h"

bool run_log_verify(struct cli_call *call, struct saip_error *err);
