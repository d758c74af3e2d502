package scratch

import "io"

// A Writer tells an encoder that its output is a working copy, whose size matters less than its cost.
type Writer struct{ io.Writer }
