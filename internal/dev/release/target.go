package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

// A target is a GOOS and a GOARCH.
type target struct{ system, processor string }

func (t target) String() string { return t.system + "/" + t.processor }

// UnmarshalText reads a target as "go tool dist list" prints it.
func (t *target) UnmarshalText(text []byte) error {
	t.system, t.processor, _ = strings.Cut(string(text), "/")
	if t.system == "" || t.processor == "" {
		return fmt.Errorf("%q is not a target: write a system and a processor, as in linux/amd64", text)
	}
	return nil
}

// goTool returns what the go command prints for this target.
func (t target) goTool(ctx context.Context, arguments ...string) (string, error) {
	var complaints strings.Builder
	cmd := exec.CommandContext(ctx, "go", arguments...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.system, "GOARCH="+t.processor), &complaints
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", arguments[0], err, strings.TrimSpace(complaints.String()))
	}
	return strings.TrimSpace(string(output)), nil
}
