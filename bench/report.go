package main

import (
	"errors"
	"fmt"
	"strings"
)

// target is what a benchmark should show. A zero field asks for nothing.
type target struct {
	// speedup is the least ratio of the peer's time to ours; below 1 it allows us to be slower.
	speedup float64
	// extraSeconds is the most that ours may take beyond the peer's time.
	extraSeconds float64
	// memoryRatio is the most that our peak may be of the peer's, and memoryMB the most outright.
	memoryRatio, memoryMB float64
	// valueAtLeast and valueAtMost limit the ratio of our objective to the peer's.
	valueAtLeast, valueAtMost float64
}

const tableHeader = "| name | work | ours | peer | peer's time ÷ ours | target | met |\n|---|---|---|---|---|---|---|\n"

func (b benchmark) run(w workspace) (row string, err error) {
	cells := func(more ...string) string {
		return "| " + strings.Join(append([]string{b.name, b.work}, more...), " | ") + " |"
	}
	if b.prepare != nil {
		err = b.prepare(w)
	}
	if reason, skipped := errors.AsType[skip](err); skipped {
		return cells("", "", "", "", "skipped: "+string(reason)), nil
	} else if err != nil {
		return "", err
	}
	ours, err := b.ours.measure(b.name+"/ours", w)
	if err != nil {
		return "", err
	}
	peer, err := b.peer.measure(b.name+"/peer", w)
	if err != nil {
		return "", err
	}
	goals, missed := b.target.judge(ours, peer)
	if peer.Skipped != "" {
		return cells(ours.String(), b.peer.label, "", goals, "skipped: "+peer.Skipped), nil
	}
	verdict := "yes"
	if missed != "" {
		verdict = "no: " + missed
	} else if goals == "" {
		goals, verdict = "none", ""
	}
	return cells(ours.String(), b.peer.label+": "+peer.String(), fmt.Sprintf("%.3g", peer.Seconds/ours.Seconds), goals, verdict), nil
}

func (m measurement) String() string {
	text := fmt.Sprintf("%.3g s, %.0f MB", m.Seconds, m.PeakMB)
	if m.WholeSeconds != 0 {
		text = fmt.Sprintf("%.3g s (the whole query %.3g s), %.0f MB", m.Seconds, m.WholeSeconds, m.PeakMB)
	}
	if m.Value != 0 {
		text += fmt.Sprintf(", value %.7g", m.Value)
	}
	return text
}

// judge puts the target in words, and names the parts that were missed.
func (t target) judge(ours, peer measurement) (goals, missed string) {
	const rounding = 1e-9
	var all, failed []string
	check := func(limit float64, met bool, part, format string, shown float64) {
		if limit == 0 {
			return
		}
		if all = append(all, fmt.Sprintf(format, shown)); !met {
			failed = append(failed, part)
		}
	}
	if fast := peer.Seconds >= t.speedup*ours.Seconds; t.speedup >= 1 {
		check(t.speedup, fast, "time", "%g× as fast", t.speedup)
	} else {
		check(t.speedup, fast, "time", "time ≤ %.3g×", 1/t.speedup)
	}
	check(t.extraSeconds, ours.Seconds <= peer.Seconds+t.extraSeconds, "time", "≤ %g s more", t.extraSeconds)
	check(t.memoryRatio, ours.PeakMB <= t.memoryRatio*peer.PeakMB, "memory", "memory ≤ %g×", t.memoryRatio)
	check(t.memoryMB, ours.PeakMB <= t.memoryMB, "memory", "≤ %g MB", t.memoryMB)
	check(t.valueAtLeast, ours.Value >= (t.valueAtLeast-rounding)*peer.Value, "value", "value ≥ %.4g×", t.valueAtLeast)
	check(t.valueAtMost, ours.Value <= (t.valueAtMost+rounding)*peer.Value, "value", "value ≤ %g×", t.valueAtMost)
	return strings.Join(all, ", "), strings.Join(failed, ", ")
}
