package call

var audit = flag("audit", "false", "scan the source again, so that the proof speaks of all of it and not of a sample").at(Plan).
	local("leave it out, since a job always measures its answer on every row")

// Audits reports whether the source is scanned a second time.
func (o *Options) Audits() bool { return o.Function.Has("audit") && o.Flag("audit") }
