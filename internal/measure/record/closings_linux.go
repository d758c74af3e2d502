package record

import (
	"bytes"
	"encoding/binary"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// closings tells of the files in a folder that this host's processes finish writing.
type closings struct {
	events     *os.File
	descriptor int
}

func watchClosings(dir string) (*closings, error) {
	descriptor, err := unix.InotifyInit1(unix.IN_NONBLOCK | unix.IN_CLOEXEC)
	if err != nil {
		return nil, err
	}
	c := &closings{os.NewFile(uintptr(descriptor), dir), descriptor}
	if _, err := unix.InotifyAddWatch(descriptor, dir, unix.IN_CLOSE_WRITE); err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

// next waits for some files, and returns their names. It returns none after interrupt or close.
func (c *closings) next() (names []string) {
	events := make([]byte, 4096)
	n, _ := c.events.Read(events)
	for events = events[:n]; len(events) > 0; {
		const header = unix.SizeofInotifyEvent // which ends with the name's length
		end := header + binary.NativeEndian.Uint32(events[header-4:])
		if name := bytes.TrimRight(events[header:end], "\x00"); len(name) > 0 {
			names = append(names, string(name))
		}
		events = events[end:]
	}
	return names
}

func (c *closings) interrupt() { _ = c.events.SetReadDeadline(time.Now()) }

// pending reports whether there are closings that next has not returned.
func (c *closings) pending() bool {
	size, err := unix.IoctlGetInt(c.descriptor, unix.TIOCINQ)
	return err != nil || size > 0
}

func (c *closings) close() { c.events.Close() }
