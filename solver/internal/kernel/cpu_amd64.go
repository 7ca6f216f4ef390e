package kernel

import "golang.org/x/sys/cpu"

// vectorised selects the assembly kernels. Tests turn it off to run the twins.
var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// wide selects, among them, those for AVX-512.
var wide = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
