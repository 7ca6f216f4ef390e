package kernel

import "golang.org/x/sys/cpu"

// vectorised selects the assembly kernels. Tests turn it off to run the twins.
var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA
