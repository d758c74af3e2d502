package tracelog

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
)

// addBinary reads every part of a binary input and checks every checksum, so
// that damage shows before any time is spent on a replay.
func (l *loader) addBinary(in *bufio.Reader) error {
	frames := &frameReader{in: in}
	for {
		at, err := l.addPart(frames)
		more := false
		if err == nil {
			more, err = frames.more()
		}
		switch {
		case errors.Is(err, errCut), errors.Is(err, errCorrupt):
			return fmt.Errorf("%s: byte %d: %w; record it again, or see what is left with 'combine-logs --text --partial'", l.input, at, err)
		case err != nil:
			return fmt.Errorf("%s: byte %d: %w", l.input, at, err)
		case !more:
			return nil
		}
	}
}

// addPart reads up to an end frame, and returns where the last frame began.
func (l *loader) addPart(frames *frameReader) (at int64, err error) {
	at = frames.offset
	v, err := frames.preamble()
	if err != nil {
		return at, err
	}
	l.version = v
	l.log.require(v)
	for first := true; ; first = false {
		at = frames.offset
		kind, body, err := frames.frame()
		switch {
		case err != nil:
			return at, err
		case first != (kind == headerFrame):
			return at, fmt.Errorf("%w: the header is out of place", errCorrupt)
		case kind == endFrame:
			return at, nil
		}
		if err := l.addFrame(kind, body, frames.offset-crc32.Size); err != nil {
			return at, err
		}
	}
}

var errMalformedFrame = fmt.Errorf("%w: a frame is malformed", errCorrupt)

// addFrame takes in a frame whose body ends at the offset end.
func (l *loader) addFrame(kind frameKind, body []byte, end int64) error {
	d := &decoder{data: body}
	ranks := l.log.header.Ranks
	switch kind {
	case chunkFrame:
		if c := decodeChunk(d, 0, ranks); !d.faulty {
			return l.addChunk(&c, end-int64(len(c.payload)))
		}
	case headerFrame:
		if h := (Header{Ranks: int(d.number(math.MaxInt32)), Run: d.text(), Command: d.text(), Host: d.text()}); !d.faulty {
			return l.addHeader(h)
		}
	case noteFrame:
		note := TimedNote{Note: Note{Count: d.number(math.MaxInt64), Text: d.text()}}
		if l.version >= version2 && len(d.data) > 0 {
			note.Time = d.time()
		}
		if !d.faulty {
			l.addNote(note)
			return nil
		}
	case commFrame:
		if id, members := decodeComm(d, ranks); !d.faulty {
			return l.addComm(id, members)
		}
	default:
		if l.version >= version2 {
			return l.addVersion2Frame(kind, d, end)
		}
	}
	return errMalformedFrame
}

func (l *loader) addVersion2Frame(kind frameKind, d *decoder, end int64) error {
	switch kind {
	case threadFrame:
		if c := decodeChunk(d, Thread(d.number(math.MaxInt32)), l.log.header.Ranks); !d.faulty {
			return l.addChunk(&c, end-int64(len(c.payload)))
		}
	case siteFrame:
		if id, site := decodeSite(d); !d.faulty {
			return l.addSite(id, site)
		}
	case measurementFrame:
		if rank, m := decodeMeasurement(d); !d.faulty {
			return l.addMeasurement(rank, m)
		}
	case propertyFrame:
		if name, value := d.text(), d.text(); !d.faulty {
			return l.addProperty(name, value)
		}
	default:
		if kind.optional() {
			return nil
		}
		return newerFeature(fmt.Sprintf("a frame of kind %q", byte(kind)))
	}
	return errMalformedFrame
}

func decodeComm(d *decoder, ranks int) (id CommID, members []Rank) {
	id = CommID(d.number(math.MaxInt64))
	for len(d.data) > 0 {
		first := Rank(d.number(MaxRanks))
		var ok bool
		if members, ok = appendRun(members, first, first+Rank(d.number(MaxRanks)), ranks); !ok {
			d.fail()
		}
	}
	return id, members
}
