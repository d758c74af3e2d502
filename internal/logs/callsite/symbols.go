package callsite

import (
	"bufio"
	"debug/elf"
	"io"
	"slices"
	"strings"
)

// symbolsAt finds the functions that hold some addresses. Package elf would make
// a copy of every symbol, and a large program has thousands for each that is needed.
type symbolsAt struct {
	addresses []address // in order
	holders   []symbol  // of each
}

type symbol struct {
	start  address
	names  *elf.Section // nil if there is no symbol
	nameAt int64
}

func newSymbolsAt(addresses []address) symbolsAt {
	addresses = slices.Compact(slices.Sorted(slices.Values(addresses)))
	return symbolsAt{addresses, make([]symbol, len(addresses))}
}

// search goes through a file's symbols. Only 64-bit programs are recorded with sites.
func (s symbolsAt) search(file *elf.File) {
	for _, kind := range []elf.SectionType{elf.SHT_SYMTAB, elf.SHT_DYNSYM} {
		if table := file.SectionByType(kind); table != nil && file.Class == elf.ELFCLASS64 && int(table.Link) < len(file.Sections) {
			s.searchTable(file, table)
		}
	}
}

func (s symbolsAt) searchTable(file *elf.File, table *elf.Section) {
	in, order := bufio.NewReaderSize(table.Open(), 32<<10), file.ByteOrder
	for raw := make([]byte, elf.Sym64Size); ; {
		if _, err := io.ReadFull(in, raw); err != nil {
			return
		}
		entry := elf.Sym64{Name: order.Uint32(raw), Info: raw[4], Shndx: order.Uint16(raw[6:]), Value: order.Uint64(raw[8:]), Size: order.Uint64(raw[16:])}
		if elf.ST_TYPE(entry.Info) != elf.STT_FUNC || elf.SectionIndex(entry.Shndx) == elf.SHN_UNDEF {
			continue
		}
		for i, _ := slices.BinarySearch(s.addresses, entry.Value); i < len(s.addresses) && s.addresses[i]-entry.Value < entry.Size; i++ {
			if entry.Value >= s.holders[i].start { // the innermost
				s.holders[i] = symbol{entry.Value, file.Sections[table.Link], int64(entry.Name)}
			}
		}
	}
}

// name returns "" if no function holds the address.
func (s symbolsAt) name(at address) string {
	const usualName = 256
	i, found := slices.BinarySearch(s.addresses, at)
	if !found || s.holders[i].names == nil {
		return ""
	}
	names := s.holders[i].names.Open()
	if _, err := names.Seek(s.holders[i].nameAt, io.SeekStart); err != nil {
		return ""
	}
	name, _ := bufio.NewReaderSize(names, usualName).ReadString(0)
	return strings.TrimSuffix(name, "\x00")
}
