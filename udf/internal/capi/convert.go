package capi

import (
	"encoding/binary"
	"encoding/hex"

	"github.com/apache/arrow-go/v18/arrow"
)

// The types here are stored in a way of DuckDB's own, and so are converted.

// clockTimes drops the offset, which is the low 24 bits of a TIMETZ.
func clockTimes(vector handle, n int) []arrow.Time64 {
	times := make([]arrow.Time64, n)
	for i, bits := range values[uint64](vector, n) {
		times[i] = arrow.Time64(bits >> 24)
	}
	return times
}

// milliseconds gives intervals a month of 30 days, as DuckDB's comparisons do.
func milliseconds(vector handle, n int) []arrow.Duration {
	type interval struct {
		months, days int32
		microseconds int64
	}
	const inDay = 24 * 60 * 60 * 1000
	durations := make([]arrow.Duration, n)
	for i, v := range values[interval](vector, n) {
		durations[i] = arrow.Duration((30*int64(v.months)+int64(v.days))*inDay + v.microseconds/1000)
	}
	return durations
}

// uuidTexts undoes the flip of the top bit, by which DuckDB makes UUIDs sort as signed integers.
func uuidTexts(vector handle, n int) []string {
	texts := make([]string, n)
	for i, wide := range values[struct{ low, high uint64 }](vector, n) {
		var id [16]byte
		binary.BigEndian.PutUint64(id[:], wide.high^1<<63)
		binary.BigEndian.PutUint64(id[8:], wide.low)
		digits := hex.EncodeToString(id[:])
		texts[i] = digits[:8] + "-" + digits[8:12] + "-" + digits[12:16] + "-" + digits[16:20] + "-" + digits[20:]
	}
	return texts
}
