package testenv

import (
	"fmt"
	"os/exec"
	"path"
	"testing"
)

const module = "github.com/puppet-sim/puppet"

// Commands are the folders of the product's commands.
var Commands = []string{"cmd/puppet-sim", "cmd/puppet-eval", "cmd/combine-logs"}

// Install builds programs with some tags, and puts them in dir. Each is named by its
// folder in the checkout.
func Install(dir, tags string, programs ...string) error {
	for _, program := range programs {
		// Unlike go build, go run keeps what it links, so that all tests share one link.
		install := exec.Command("go", "run", "-tags", tags, "-exec", "cp", path.Join(module, program), dir)
		if output, err := install.CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", program, err, output)
		}
	}
	return nil
}

// Build is like [Install], and returns a folder that lasts as long as the test.
func Build(t testing.TB, tags string, programs ...string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	if err := Install(dir, tags, programs...); err != nil {
		t.Fatal(err)
	}
	return dir
}
