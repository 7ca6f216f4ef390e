//go:build !linux

package capi

// Purge does nothing, since DuckDB has an allocator of its own only on Linux.
func Purge() {}
