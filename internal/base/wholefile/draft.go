package wholefile

import (
	"crypto/rand"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// A draft is a file that is to replace a target. Where the system allows, it has
// no name until it is finished, so that not even a kill leaves it behind.
type draft struct {
	*os.File
	path, target string
	nameless     bool
}

// drafts is the set of those in progress.
var drafts sync.Map

var announce = func(string) {}

// OnDraft has tell called with the temporary name of each file that is begun, so that
// another process can clear up after a crash. Call it before any is.
func OnDraft(tell func(path string)) { announce = tell }

func newDraft(target string, mode fs.FileMode) (d *draft, err error) {
	d = &draft{path: filepath.Join(filepath.Dir(target), ".puppet-"+rand.Text()[:10]+".partial"), target: target}
	announce(d.path)
	if d.File, d.nameless = createNameless(filepath.Dir(target), mode); !d.nameless {
		if d.File, err = os.OpenFile(d.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil {
			return nil, err
		}
	}
	drafts.Store(d, nil)
	return d, nil
}

func (d *draft) replaceTarget() error {
	if err := d.Sync(); err != nil {
		return err
	}
	if d.nameless {
		if err := giveName(d.File, d.path); err != nil {
			return err
		}
	}
	if err := d.Close(); err != nil {
		return err
	}
	return os.Rename(d.path, d.target)
}

func (d *draft) discard() {
	d.Close() // Windows removes no open file
	os.Remove(d.path)
	drafts.Delete(d)
}

// DiscardAll removes every unfinished file, for a program that must exit without
// running what it deferred.
func DiscardAll() {
	for d := range drafts.Range {
		d.(*draft).discard()
	}
}
