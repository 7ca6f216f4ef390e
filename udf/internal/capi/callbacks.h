// The parts of DuckDB's C API that the Go bindings lack, and our glue to them.
#pragma once
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

void duckwolfe_install(void);
void *duckwolfe_slot(size_t index);
size_t duckwolfe_slot_index(void *slot);
bool duckwolfe_register_aggregate(void *connection, const char *name, void *slot, void **parameters, size_t count,
                                  void *result);
void *duckwolfe_scalar_callback(void);
void *duckwolfe_bind_callback(void);

void *duckdb_aggregate_function_get_extra_info(void *info);
void duckdb_aggregate_function_set_error(void *info, const char *error);
