// Package ablation lets the benchmarks measure what the paper's solvers add to the method auto.
package ablation

import "context"

type key struct{}

// WithoutStage makes SFW, SCG and NMSCG take no step, so that what follows them begins at their starting point.
func WithoutStage(ctx context.Context) context.Context { return context.WithValue(ctx, key{}, true) }

func SkipsStage(ctx context.Context) bool { return ctx.Value(key{}) != nil }
