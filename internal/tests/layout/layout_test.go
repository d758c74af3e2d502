package layout

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/puppet-sim/puppet/"

// mayReach lists the other public folders that a folder may depend on, however
// indirectly. A package's own row comes first. Commands are free, and internal
// packages keep to their layers.
var mayReach = map[string][]string{
	"tracelog":     {},
	"network":      {},
	"model":        {"network"},
	"des":          {"tracelog", "model", "network"},
	"des/queue":    {},
	"des/lockstep": {},
	"des/flow":     {},
	"des/packet":   {"network"},
	"picl":         {"des", "tracelog", "model", "network"},
	"mpishim":      {"tracelog"},
	"examples":     {"mpishim", "tracelog"},
}

// layers lists what each folder of internal may import, besides itself.
var layers = map[string][]string{
	"base":     {"internal/units"},
	"units":    {"internal/base"},
	"logs":     {"internal/base", "internal/units", "tracelog"},
	"machine":  {"internal/base", "internal/units", "network"},
	"formats":  {"internal/base", "internal/logs", "internal/units", "tracelog", "des"},
	"command":  {"internal/base", "internal/units", "internal/formats", "tracelog"},
	"analysis": {"internal/base", "internal/logs", "internal/units", "internal/machine", "tracelog", "network", "model", "des", "picl", "mpishim"},
	"measure":  {"internal/base", "internal/logs", "internal/units", "internal/machine", "tracelog", "network", "model", "des", "mpishim"},
	"dev": {
		"internal/base", "internal/units", "internal/machine", "internal/command", "internal/measure",
		"tracelog", "network", "model", "des", "mpishim",
	},
	"tests": {},
}

// dependencies returns, for each package, those of the module that a field of
// go list names.
func dependencies(t *testing.T, field string) map[string][]string {
	output, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .`+field+` " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	all := map[string][]string{}
	for line := range strings.Lines(string(output)) {
		var ours []string
		for path := range strings.FieldsSeq(line) {
			if name, ok := strings.CutPrefix(path, module); ok {
				ours = append(ours, name)
			}
		}
		all[ours[0]] = ours[1:]
	}
	return all
}

// folderOf returns a package's top folder or, in internal, its layer.
func folderOf(name string) string {
	parts := strings.Split(name, "/")
	if parts[0] == "internal" {
		return "internal/" + parts[1]
	}
	return parts[0]
}

func TestInternalKeepsToItsLayers(t *testing.T) {
	found := map[string]bool{}
	for name, imports := range dependencies(t, "Imports") {
		layer, isInternal := strings.CutPrefix(folderOf(name), "internal/")
		allowed, isLayer := layers[layer]
		if isInternal && !isLayer {
			t.Errorf("%s is in no layer", name)
		}
		if isInternal {
			found[layer] = true
		}
		for _, imported := range imports {
			switch reached := folderOf(imported); {
			case reached == folderOf(name):
			case isInternal && !slices.Contains(allowed, reached), !isInternal && (reached == "internal/dev" || reached == "internal/tests"):
				t.Errorf("%s imports %s", name, imported)
			}
		}
	}
	if len(found) != len(layers) {
		t.Errorf("found only the layers %v", found)
	}
}

func TestImportsRunOneWay(t *testing.T) {
	checked := 0
	for name, reaches := range dependencies(t, "Deps") {
		folder, _, _ := strings.Cut(name, "/")
		allowed, ok := mayReach[name]
		if !ok {
			if allowed, ok = mayReach[folder]; !ok {
				continue
			}
		}
		checked++
		for _, dependency := range reaches {
			reached, _, _ := strings.Cut(dependency, "/")
			// What lies below the replay must not reach up to it.
			if dependency == "des" && folder == "des" || reached != folder && reached != "internal" && !slices.Contains(allowed, reached) {
				t.Errorf("%s depends on %s", name, dependency)
			}
		}
	}
	if checked < len(mayReach) {
		t.Errorf("found only %d packages", checked)
	}
}
