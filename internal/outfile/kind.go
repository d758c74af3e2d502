package outfile

import (
	"io"
	"os"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/model"
)

// A Kind is what an output holds.
type Kind struct {
	name        string
	endings     []string               // a file with one of these may be replaced
	needsEnding bool                   // what opens it goes by the ending, so no other will do
	holds       func(path string) bool // tells one with another ending
}

// The kinds.
var (
	Log   = &Kind{name: "a log", endings: []string{".plog", ".log"}, holds: startsWith("\x89PLOG", "puppet-log")}
	Model = &Kind{name: "a model", endings: []string{".model"}, holds: isModel}
	Page  = &Kind{name: "HTML", endings: []string{".html", ".htm"}, needsEnding: true, holds: startsWith("<!doctype html>")}
	Plot  = &Kind{name: "SVG", endings: []string{".svg"}, needsEnding: true, holds: startsWith("<svg ")}
	Table = &Kind{name: "a table of results", endings: []string{".csv"}, holds: startsWith("rate,", "cycles,")}
	Trace = &Kind{name: "a trace", endings: []string{".trf", ".json", ".paje", ".trf.gz", ".json.gz", ".paje.gz"}, holds: startsWith("-3 -901 ")}

	kinds = []*Kind{Log, Model, Page, Plot, Table, Trace}
)

func isModel(path string) bool {
	_, err := model.Load(path)
	return err == nil
}

func startsWith(starts ...string) func(path string) bool {
	return func(path string) bool {
		file, err := os.Open(path)
		if err != nil {
			return false
		}
		defer file.Close()
		start, _ := io.ReadAll(io.LimitReader(file, 64)) // what cannot be read matches nothing
		return slices.ContainsFunc(starts, func(s string) bool { return strings.HasPrefix(string(start), s) })
	}
}
