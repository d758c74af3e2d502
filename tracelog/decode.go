package tracelog

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

	"github.com/puppet-sim/puppet/internal/units"
)

// varintAt reads a number at b[i:] and returns the index after it. After a
// fault the index is past len(b), and stays there.
func varintAt(b []byte, i int) (n uint64, next int) {
	if uint(i) < uint(len(b)) && b[i] < 0x80 {
		return uint64(b[i]), i + 1
	}
	for shift := uint(0); uint(i) < uint(len(b)) && shift < 64; shift += 7 {
		c := b[i]
		i++
		if n |= uint64(c&0x7f) << shift; c < 0x80 {
			return n, i
		}
	}
	return 0, faulty
}

// shortVarintAt is varintAt for up to four bytes, and takes a longer number for a fault.
// It has no branch on the length, which in uneven logs would often be mispredicted.
func shortVarintAt(b []byte, i int) (n uint64, next int) {
	if i > len(b)-4 {
		return 0, faulty
	}
	w := uint64(binary.LittleEndian.Uint32(b[i:]))
	ends := ^w & 0x80808080
	w &= ends ^ (ends - 1)
	// With no end among the four, the index lands far past any chunk.
	return w&0x7f | w>>1&(0x7f<<7) | w>>2&(0x7f<<14) | w>>3&(0x7f<<21), i + int(lengthByEnd[bits.TrailingZeros64(ends)/8])
}

var lengthByEnd = [9]int32{1, 2, 3, 4, 8: maxFrame}

func unzigzag(n uint64) uint64 { return n>>1 ^ -(n & 1) }

// Next decodes the entry at the cursor into e and moves past it. It returns
// io.EOF after the rank's last. The lists in e, and its Detail, are valid until
// the next call.
func (r *Reader) Next(c *Cursor, e *Entry) error {
	// This is the inner loop of every replay. It takes the commonest entries,
	// and makes no call but its last, so that all stays in registers.
	b, i := c.chunk, int(c.position)
	if i >= len(b) {
		return r.decode(c, e)
	}
	head := b[i]
	field := commonField[head&^flagMore]
	if field == 0 {
		return r.decode(c, e)
	}
	*e = Entry{Call: Call(head & callMask)}
	var n uint64
	if i++; head&flagMore != 0 {
		// In a recording most entries give their site, and many their size or tag. If
		// one is misread here, decode reads it again.
		if i >= len(b) || b[i]&^(flagBytes|flagTag|flagSite) != 0 {
			return r.decode(c, e)
		}
		rare := b[i]
		i++
		if rare&flagBytes != 0 {
			n, i = shortVarintAt(b, i)
			c.bytes = Bytes(n)
		}
		if rare&flagTag != 0 {
			n, i = shortVarintAt(b, i)
			c.tag = Tag(n)
		}
		if rare&flagSite != 0 {
			n, i = shortVarintAt(b, i)
			e.Site = SiteID(n)
		}
	}
	if head&flagCompute != 0 {
		n, i = varintAt(b, i)
		e.Compute = unpackTime(n)
	}
	switch {
	case uint(i+2) >= uint(len(b)):
		return r.decode(c, e)
	case b[i] < 0x80:
		n, i = uint64(b[i]), i+1
	case b[i+1] < 0x80:
		n, i = uint64(b[i]&0x7f)|uint64(b[i+1])<<7, i+2
	case b[i+2] < 0x80:
		n, i = uint64(b[i]&0x7f)|uint64(b[i+1]&0x7f)<<7|uint64(b[i+2])<<14, i+3
	default:
		return r.decode(c, e)
	}
	if field == hasRequests {
		if n > uint64(min(c.request, mostImplied)) {
			return r.decode(c, e)
		}
		c.position, e.Requests = uint32(i), r.latestRequests(c, n)
		return nil
	}
	switch peer := uint64(c.rank) + unzigzag(n); {
	case peer >= r.ranks:
		return r.decode(c, e)
	case field == hasTo:
		e.To = Rank(peer)
	default:
		e.From = Rank(peer)
	}
	c.position, e.Bytes, e.Tag = uint32(i), c.bytes, c.tag
	if head&flagNonblocking != 0 {
		e.Nonblocking, e.Request, c.request = true, c.request, c.request.following()
	}
	return nil
}

// commonField gives, by an entry's first byte, the one field that follows its
// compute, if it is a send, receive or wait with everything else as usual.
var commonField = func() (table [256]fieldSet) {
	for head := range flagMore {
		switch fields := fieldsByHead[head&^flagCompute]; fields &^ hasRequest {
		case sendFields &^ hasRequest, probeFields, calls[Wait].fields:
			table[head] = fields & (hasTo | hasFrom | hasRequests)
		}
	}
	return table
}()

// decode reads any entry. A fault only leaves i past the end, to be tested once.
func (r *Reader) decode(c *Cursor, e *Entry) error {
	if int(c.position) >= len(c.chunk) {
		if err := r.load(c); err != nil {
			return err
		}
	}
	b, i := c.chunk, int(c.position)
	head := b[i]
	i++
	fields := fieldsByHead[head&(callMask|flagNonblocking)]
	*e = Entry{Call: Call(head & callMask)}

	var n uint64
	if e.Call == longCall {
		fields, i = r.decodeLongCall(b, i, head, e)
	}
	if head&flagMore != 0 {
		fields, i = r.decodeRare(c, i, fields, e)
	}
	if head&flagCompute != 0 {
		n, i = varintAt(b, i)
		e.Compute = unpackTime(n)
	}
	if fields.has(hasBytes) {
		e.Bytes = c.bytes
	}
	if fields.has(hasTag) {
		e.Tag = c.tag
	}
	if fields.has(hasTo) {
		n, i = varintAt(b, i)
		e.To, i = r.rankAt(uint64(c.rank)+unzigzag(n), i)
	}
	if fields.has(hasFrom) {
		n, i = varintAt(b, i)
		e.From, i = r.rankAt(uint64(c.rank)+unzigzag(n), i)
	}
	if fields.has(hasRequest) {
		e.Nonblocking, e.Request, c.request = true, c.request, c.request.following()
	}
	if fields.has(hasRequests) {
		n, i = numberAt(b, i, uint64(min(c.request, mostImplied)))
		e.Requests = r.latestRequests(c, n)
	}
	if fields.has(seldomFields) {
		i = r.decodeSeldom(c, i, fields, e)
	}
	if i > len(b) {
		return r.malformed(c)
	}
	if e.Detail != nil {
		c.position = uint32(i)
		return r.checkDetail(c, e)
	}
	if c.position = uint32(i); e.Call == Finalize {
		return r.finish(c)
	}
	return nil
}

// faulty is an index past the end of any chunk.
const faulty = math.MaxInt32

const seldomFields = hasRoot | hasRecvTag | hasName | invalid

// fieldsByHead gives the fields of each call of version 1, in each of its forms.
var fieldsByHead = func() (table [2 * flagNonblocking]fieldSet) {
	for head := range table {
		table[head] = invalid
		if call := Call(head & callMask); call <= Alltoallv {
			table[head] = fieldsOf(call, head&flagNonblocking != 0)
		}
	}
	return table
}()

func fieldsOf(call Call, nonblocking bool) fieldSet {
	switch {
	case !call.known(), nonblocking && !calls[call].fields.has(hasRequest):
		return invalid
	case nonblocking:
		return calls[call].fields
	}
	return calls[call].fields &^ hasRequest
}

func (r *Reader) decodeLongCall(b []byte, i int, head byte, e *Entry) (_ fieldSet, next int) {
	n, i := varintAt(b, i)
	if n >= uint64(len(calls)) {
		r.unknown = fmt.Sprint("call ", n)
		return invalid, faulty
	}
	e.Call = Call(n)
	fields := fieldsOf(e.Call, head&flagNonblocking != 0)
	if fields.has(detailFields) {
		e.Detail = r.detail.emptied()
	}
	return fields, i
}

// malformed returns the error for an entry that did not decode.
func (r *Reader) malformed(c *Cursor) error {
	if unknown := r.unknown; unknown != "" {
		r.unknown = ""
		return fmt.Errorf("%s: rank %d: %w", r.log.name, c.rank, newerFeature(unknown))
	}
	return r.corrupt(c, "an entry is malformed")
}

// checkDetail spares a replay from testing what a writer has ruled out.
func (r *Reader) checkDetail(c *Cursor, e *Entry) error {
	if err := e.check(int(r.ranks)); err != nil {
		return r.corrupt(c, err.Error())
	}
	other := stream{c.rank, e.Detail.Thread}
	if other.thread != 0 && r.log.index.head(other) == noChunk && !r.log.salvaged {
		return fmt.Errorf("%s: %v has no entries, but %q names it", r.log.name, other, e.Call)
	}
	return nil
}

func unpackTime(n uint64) Time {
	if n&1 == 0 {
		return Time(n >> 1).Times(int64(units.Nanosecond))
	}
	return Time(n >> 1)
}

func (r *Reader) rankAt(n uint64, i int) (_ Rank, next int) {
	if n >= r.ranks {
		return 0, faulty
	}
	return Rank(n), i
}

func numberAt[N number](b []byte, i int, limit N) (_ N, next int) {
	n, i := varintAt(b, i)
	if n > uint64(limit) {
		return 0, faulty
	}
	return N(n), i
}

// decodeRare reads the rarer flags and the fields that they give. It returns
// the fields that are still to be filled in.
func (r *Reader) decodeRare(c *Cursor, i int, fields fieldSet, e *Entry) (_ fieldSet, next int) {
	b := c.chunk
	rare, i := numberAt(b, i, allRareFlags)
	if rare&flagBytes != 0 {
		c.bytes, i = numberAt[Bytes](b, i, math.MaxInt64)
	}
	if rare&flagTag != 0 {
		c.tag, i = numberAt[Tag](b, i, math.MaxInt32)
	}
	if rare&flagRequest != 0 && fields.has(hasRequests) {
		if r.requests, i = decodeList(r.requests[:0], b, i); len(r.requests) > 0 {
			c.request = r.requests[0]
		}
		e.Requests, fields = r.requests, fields&^hasRequests
	} else if rare&flagRequest != 0 {
		c.request, i = numberAt[Request](b, i, math.MaxInt64)
	}
	if rare&flagComm != 0 && fields.has(hasComm) {
		e.Comm, i = numberAt[CommID](b, i, math.MaxInt64)
	}
	e.Any = rare&flagAny != 0 && fields.has(hasAny)
	if rare&flagPieces != 0 && fields.has(hasPieces) {
		r.pieces, i = decodeList(r.pieces[:0], b, i)
		e.Pieces, fields = r.pieces, fields&^hasBytes
	}
	if rare&flagSite != 0 {
		e.Site, i = numberAt[SiteID](b, i, math.MaxInt64)
	}
	if rare&flagTagged != 0 {
		i = r.decodeTagged(c, i, fields)
	}
	return fields, i
}

// latestRequests returns some requests that count up to just before the usual one.
func (r *Reader) latestRequests(c *Cursor, count uint64) []Request {
	requests, first := r.latest[:count], c.request-Request(count)
	for k := range requests {
		requests[k] = first + Request(k)
	}
	c.request = first
	return requests
}

func (r *Reader) decodeSeldom(c *Cursor, i int, fields fieldSet, e *Entry) (next int) {
	b := c.chunk
	switch {
	case fields.has(hasRoot):
		e.Root, i = numberAt(b, i, Rank(r.ranks-1))
	case fields.has(hasRecvTag):
		e.RecvTag, i = numberAt[Tag](b, i, math.MaxInt32)
	case fields.has(hasName):
		length, start := numberAt(b, i, maxNameLength)
		if start > len(b)-length {
			return faulty
		}
		e.Name, i = r.intern(b[start:][:length]), start+length
	default:
		return faulty
	}
	return i
}

func decodeList[N ~int64](list []N, b []byte, i int) (_ []N, next int) {
	count, i := varintAt(b, i)
	for range min(count, maxList) {
		var n uint64
		if n, i = varintAt(b, i); i > len(b) || n > math.MaxInt64 {
			break
		}
		list = append(list, N(n))
	}
	if uint64(len(list)) != count {
		return list, faulty
	}
	return list, i
}
