package job

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

// withNotices is for the one step that solves. It logs what SQL would give as notices, starting with those at hand.
func withNotices(ctx context.Context, notices ...string) context.Context {
	logger := noticeLogger{monitor.From(ctx), ctx}
	for _, notice := range notices {
		if notice != "" {
			logger.Notice(notice)
		}
	}
	return monitor.With(ctx, logger)
}

type noticeLogger struct {
	monitor.Monitor
	ctx context.Context
}

func (l noticeLogger) Notice(text string) { log.Warn(l.ctx, text) }
