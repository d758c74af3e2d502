package model

import (
	"embed"
	"strings"
)

//go:embed machines/*.model
var machines embed.FS

// Default names the built-in machine that stands in when none is given.
const Default = "default"

// BuiltInNames returns the names of the built-in machines, which [Load] accepts.
func BuiltInNames() []string {
	files, _ := machines.ReadDir("machines") // embedded, so it cannot fail
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = strings.TrimSuffix(file.Name(), ".model")
	}
	return names
}

// BuiltInText returns the model file of a built-in machine.
func BuiltInText(name string) (text string, ok bool) {
	data, err := machines.ReadFile("machines/" + strings.ToLower(name) + ".model")
	return string(data), err == nil
}
