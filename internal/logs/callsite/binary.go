package callsite

import (
	"debug/elf"
	"fmt"
	"os"
	"regexp"
	"time"

	"github.com/ianlancetaylor/demangle"

	"github.com/puppet-sim/puppet/tracelog"
)

// A binary is a program or a shared library. What cannot be read of it is left
// empty, and its sites then keep their offsets.
type binary struct {
	files   []*elf.File
	symbols symbolsAt
	debug   *debugInfo
}

// openBinary is to be asked only of the calls given. It passes over one that has changed since the recording.
func openBinary(path string, calls []address, recorded time.Time) *binary {
	b := &binary{symbols: newSymbolsAt(calls)}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.ModTime().After(recorded) {
		return b
	}
	if file := b.add(path); file != nil && b.debug == nil {
		b.add(separateDebugPath(file))
	}
	return b
}

func (b *binary) add(path string) *elf.File {
	file, err := elf.Open(path)
	if err != nil {
		return nil
	}
	b.files = append(b.files, file)
	b.symbols.search(file)
	if data, err := file.DWARF(); err == nil {
		b.debug = &debugInfo{data: data}
	}
	return file
}

// separateDebugPath returns where a distribution's package of debug symbols puts them.
func separateDebugPath(file *elf.File) string {
	const header = 16 // of the note, with its owner's name
	if section := file.Section(".note.gnu.build-id"); section != nil {
		if note, _ := section.Data(); len(note) > header+1 {
			return fmt.Sprintf("/usr/lib/debug/.build-id/%02x/%x.debug", note[header], note[header+1:])
		}
	}
	return ""
}

func (b *binary) close() {
	for _, file := range b.files {
		file.Close()
	}
}

// An address counts from where a binary is loaded.
type address = uint64

// callOf returns an address in the call itself, since the return address may lie on the next line.
func callOf(site tracelog.Site) address { return address(site.Offset) - 1 }

// framesAt returns at least one frame, the innermost first.
func (b *binary) framesAt(site tracelog.Site) []frame {
	call := callOf(site)
	frames := b.debug.framesAt(call)
	if len(frames) == 0 {
		frames = make([]frame, 1)
	}
	if outer, symbol := &frames[len(frames)-1], b.symbols.name(call); outer.Function == "" || readable(symbol) != symbol {
		outer.Function = readable(symbol)
	}
	for i := range frames {
		frames[i].Library, frames[i].Offset = site.Library, site.Offset
	}
	return frames
}

var (
	compilersCopy   = regexp.MustCompile(`(\.(constprop|isra|part|cold|lto_priv|llvm|_omp_fn)(\.\d+)?)+$`)
	moduleProcedure = regexp.MustCompile(`^__(\w+)_MOD_(\w+)$`)
)

// readable returns a symbol as C++ or Fortran spells it, without parameters.
func readable(symbol string) string {
	symbol = moduleProcedure.ReplaceAllString(compilersCopy.ReplaceAllString(symbol, ""), "$1::$2")
	return demangle.Filter(symbol, demangle.NoParams, demangle.NoTemplateParams)
}

func isPlainFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
