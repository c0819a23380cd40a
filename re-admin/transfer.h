/* `instance import` and `instance export`. */
#pragma once

#include "cli/command.h"

bool run_import(struct cli_call *call, struct saip_error *err);
bool run_export(struct cli_call *call, struct saip_error *err);
