package layout

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "add new names to the list of promises")

// The first release's names are in a file of their own, which -update never writes.
const promises, firstPromises = "testdata/api.txt", "testdata/api-first.txt"

func readLines(t *testing.T, path string) []string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Collect(strings.Lines(string(text)))
}

func TestExportedNamesKeepTheirPromises(t *testing.T) {
	first, later, exported := readLines(t, firstPromises), readLines(t, promises), exportedNames(t)
	if *update {
		later = slices.Compact(slices.Sorted(slices.Values(append(later, exported...))))
		later = slices.DeleteFunc(later, func(line string) bool { return slices.Contains(first, line) })
		if err := os.WriteFile(promises, []byte(strings.Join(later, "")), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	promised := slices.Concat(first, later)
	for _, line := range promised {
		if !slices.Contains(exported, line) {
			t.Errorf("no longer true: %s", line)
		}
	}
	for _, line := range exported {
		if !slices.Contains(promised, line) {
			t.Errorf("not in %s; unexport it, or promise it with -update: %s", promises, line)
		}
		// The units are public through aliases, whose methods the list holds.
		if strings.Contains(strings.ReplaceAll(line, "internal/units.", ""), "internal/") {
			t.Errorf("shows an internal type: %s", line)
		}
	}
}

// exportedNames returns a line for each name that another module can use.
func exportedNames(t *testing.T) (lines []string) {
	output, err := exec.Command("go", "list", "-deps", "-export", "-f", "{{.ImportPath}} {{.Name}} {{.Export}}", module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	compiled := map[string]string{}
	var public []string
	for line := range strings.Lines(string(output)) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), " ", 3)
		path, name := fields[0], fields[1]
		compiled[path] = fields[2]
		if strings.HasPrefix(path, module) && name != "main" && !strings.Contains(path, "/internal/") {
			public = append(public, path)
		}
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	for _, path := range public {
		pkg, err := packages.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				lines = append(lines, describe(object)...)
			}
		}
	}
	return lines
}

// parameterName matches what a signature may change freely.
var parameterName = regexp.MustCompile(`(\(|, )[a-z_]\w* ([^,)])`)

func describe(object types.Object) (lines []string) {
	name := object.Pkg().Path() + "." + object.Name()
	add := func(format string, args ...any) {
		line := strings.ReplaceAll(name+fmt.Sprintf(format, args...), module, "")
		lines = append(lines, parameterName.ReplaceAllString(line, "$1$2")+"\n")
	}
	switch object := object.(type) {
	case *types.Const:
		add(" %v = %v", object.Type(), object.Val().ExactString())
	case *types.TypeName:
		if fields, ok := object.Type().Underlying().(*types.Struct); ok {
			add(" is struct")
			if types.Comparable(object.Type()) { // a new slice or map would break ==
				add(" is comparable")
			}
			for field := range fields.Fields() {
				if field.Exported() {
					add(".%s %v", field.Name(), field.Type())
				}
			}
		} else {
			add(" is %v", object.Type().Underlying())
		}
		for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
			if method.Obj().Exported() {
				add(".%s %v", method.Obj().Name(), method.Type())
			}
		}
	default:
		add(" %v", object.Type())
	}
	return lines
}
