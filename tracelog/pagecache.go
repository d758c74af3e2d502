package tracelog

import "io"

// A pageCache turns many small reads near one another into few system calls.
type pageCache struct {
	store io.ReaderAt
	pages [16]struct {
		offset int64
		data   []byte
	}
}

const pageSize = 8 << 10

// read returns bytes of the store that are valid until the next call.
func (p *pageCache) read(offset int64, length int) ([]byte, error) {
	page := &p.pages[0] // long chunks share one, which spares memory
	if length < pageSize {
		page = &p.pages[offset/pageSize%int64(len(p.pages))]
	}
	if offset < page.offset || offset+int64(length) > page.offset+int64(len(page.data)) {
		// The ranks take turns, so a page of a few long chunks is seldom read twice.
		least := 0
		page.offset = offset
		if length < pageSize/16 {
			least, page.offset = pageSize, offset-offset%pageSize
		}
		need := int(offset-page.offset) + length
		if cap(page.data) < max(need, least) {
			page.data = make([]byte, need+pageSize)
		}
		n, err := p.store.ReadAt(page.data[:max(need, least)], page.offset)
		if page.data = page.data[:n]; n < need {
			return nil, err
		}
	}
	return page.data[offset-page.offset:][:length], nil
}
