package capi

/*
#include <stddef.h>

// DuckDB's jemalloc is no part of its C API, so a host may well lack this.
extern int duckdb_je_mallctl(const char *, void *, size_t *, void *, size_t) __attribute__((weak));

static void purge(void) {
	if (duckdb_je_mallctl) duckdb_je_mallctl("arena.4096.purge", NULL, NULL, NULL, 0); // 4096 stands for all
}
*/
import "C"

// Purge gives the memory that DuckDB has freed back to the system, if it can. DuckDB does that only when
// its threads are idle, and they are not while they wait for a solve. The next large scan is slower for it.
func Purge() { C.purge() }
