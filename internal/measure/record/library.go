package record

import (
	"context"
	"debug/elf"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// checkCompiler returns why a compiler cannot build the recorder for an MPI library. Releases
// share a library's name, as Open MPI 4 and 5 do, and an earlier one would miss calls.
func (w workshop) checkCompiler(ctx context.Context, compiler command, library string) error {
	inputs, err := w.compile(ctx, compiler, "-shared", "-Wl,--trace", "preload/sample.c")
	if err != nil {
		return err
	}
	name := linkedName(library)
	if !slices.Contains(dynamicNames(w.product, elf.DT_NEEDED), name) {
		return fmt.Errorf("%s builds for another MPI", compiler[0])
	}
	for input := range strings.FieldsSeq(inputs) {
		if input = strings.Trim(input, "()"); !slices.Contains(dynamicNames(input, elf.DT_SONAME), name) {
			continue
		}
		known := mpiFunctions(input)
		for _, function := range mpiFunctions(library) {
			if !slices.Contains(known, function) {
				return fmt.Errorf("%s builds for another release, which lacks %s", compiler[0], function)
			}
		}
		break
	}
	return nil
}

// linkedName returns the name by which programs ask for a shared library.
func linkedName(path string) string {
	return append(dynamicNames(path, elf.DT_SONAME), filepath.Base(path))[0]
}

// dynamicNames returns the names that a shared library gives under a tag.
func dynamicNames(path string, tag elf.DynTag) []string {
	library, err := elf.Open(path)
	if err != nil {
		return nil
	}
	defer library.Close()
	names, _ := library.DynString(tag)
	return names
}

// mpiFunctions returns the standard's functions that a library has.
func mpiFunctions(path string) (names []string) {
	library, err := elf.Open(path)
	if err != nil {
		return nil
	}
	defer library.Close()
	symbols, _ := library.DynamicSymbols()
	for _, symbol := range symbols {
		if strings.HasPrefix(symbol.Name, "PMPI_") && symbol.Section != elf.SHN_UNDEF {
			names = append(names, symbol.Name[1:])
		}
	}
	return names
}
