package tracelog

import (
	"io"

	"github.com/puppet-sim/puppet/internal/base/scratch"
)

// A spool keeps the chunks of a log that cannot be read in place: text, a pipe
// or many files. A small one stays in memory.
type spool struct {
	file    *scratch.File
	written int64
	pending [][]byte // in blocks, since a growing slice would leave copies behind
	size    int64
}

const (
	spoolBlock    = 32 << 10
	spoolInMemory = 1 << 20
)

// add stores b and returns where it lies.
func (s *spool) add(b []byte) (offset int64, err error) {
	offset = s.size
	for len(b) > 0 {
		block, at := (s.size-s.written)/spoolBlock, (s.size-s.written)%spoolBlock
		if block == int64(len(s.pending)) {
			s.pending = append(s.pending, make([]byte, spoolBlock))
		}
		n := copy(s.pending[block][at:], b)
		b, s.size = b[n:], s.size+int64(n)
	}
	if s.size-s.written >= spoolInMemory {
		err = s.spill()
	}
	return offset, err
}

// finish makes the spool ready to read.
func (s *spool) finish() error {
	if s.file == nil {
		return nil
	}
	err := s.spill()
	s.pending = nil
	return err
}

func (s *spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = scratch.Create("the log"); err != nil {
			return err
		}
	}
	for _, block := range s.pending {
		n, err := s.file.Write(block[:min(spoolBlock, s.size-s.written)])
		if err != nil {
			return err
		}
		s.written += int64(n)
	}
	return nil
}

func (s *spool) ReadAt(b []byte, offset int64) (n int, err error) {
	if s.file != nil {
		return s.file.ReadAt(b, offset)
	}
	for n < len(b) {
		at := offset + int64(n)
		if at >= s.size {
			return n, io.EOF
		}
		n += copy(b[n:min(int64(len(b)), s.size-offset)], s.pending[at/spoolBlock][at%spoolBlock:])
	}
	return n, nil
}

func (s *spool) Close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}
