package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"debug/buildinfo"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

var commandNames = []string{"puppet-sim", "puppet-eval", "combine-logs"}

var thisSystem = target{runtime.GOOS, runtime.GOARCH}

// documents returns all that a target's archive has but its commands.
func documents(t *testing.T, built target) fs.FS {
	dir := t.TempDir()
	t.Chdir(testenv.Root(t))
	check(t, copyDocuments(t.Context(), built, dir))
	return os.DirFS(dir)
}

func TestSlowDistForThisSystem(t *testing.T) {
	testenv.Need(t, "make")
	sh := newShell(t, clone(t), t.TempDir())
	folder := "puppet_v1.2.3_" + thisSystem.system + "_" + thisSystem.processor
	sh.must("make dist VERSION=v1.2.3 TARGETS=" + thisSystem.String())
	sh.must("cd dist && tar -xzf " + folder + ".tar.gz")
	checkContents(t, os.DirFS(sh.dir()), folder, thisSystem, "")
	for _, name := range commandNames {
		sh.must(folder+"/bin/"+name+" --version", name+" v1.2.3")
	}
	sh.must(folder+"/bin/puppet-sim run -n 2 -- go run ../examples/halo -steps 2", "Predicted time ...")
}

// TestSlowDistForOtherSystems packs empty commands: the real ones take a minute to
// compile for each system, and make lint checks that they do.
func TestSlowDistForOtherSystems(t *testing.T) {
	testenv.Need(t, "make")
	sh := newShell(t, clone(t), t.TempDir())
	for _, name := range commandNames {
		sh.must("rm cmd/" + name + "/*.go")
		sh.save("cmd/"+name+"/main.go", "package main\n\nfunc main() {}\n")
	}
	sh.must("make dist VERSION=v1.2.3 TARGETS='windows/arm64 linux/amd64' && cd dist")

	var sums []string
	for _, name := range []string{"puppet_v1.2.3_windows_arm64.zip", "puppet_v1.2.3_linux_amd64.tar.gz"} {
		content, err := os.ReadFile(filepath.Join(sh.dir(), name))
		check(t, err)
		sums = append(sums, fmt.Sprintf("%x  %s", sha256.Sum256(content), name))
	}
	sh.must("cat puppet_v1.2.3_checksums.txt", sums...)

	archive, err := zip.OpenReader(filepath.Join(sh.dir(), "puppet_v1.2.3_windows_arm64.zip"))
	check(t, err)
	defer archive.Close()
	checkContents(t, archive, "puppet_v1.2.3_windows_arm64", target{"windows", "arm64"}, ".exe")
}

func checkContents(t *testing.T, files fs.FS, folder string, built target, suffix string) {
	t.Helper()
	files, err := fs.Sub(files, folder)
	check(t, err)
	for _, err := range deadLinks(t, files) {
		t.Error(err)
	}
	for _, name := range commandNames {
		program, err := fs.ReadFile(files, "bin/"+name+suffix)
		check(t, err)
		info, err := buildinfo.Read(bytes.NewReader(program))
		check(t, err)
		for key, value := range map[string]string{"GOOS": built.system, "GOARCH": built.processor, "CGO_ENABLED": "0"} {
			if !slices.Contains(info.Settings, debug.BuildSetting{Key: key, Value: value}) {
				t.Errorf("%s for %s was not built with %s=%s", name, built, key, value)
			}
		}
		checkLicences(t, files, info)
		if bytes.Contains(program, []byte(scratch)) {
			t.Errorf("%s for %s holds the path of the clone", name, built)
		}
	}
}

func TestArchivesIgnoreTimesAndModes(t *testing.T) {
	for name, write := range map[string]func(io.Writer, fs.FS) error{"tar.gz": writeTarGz, "zip": writeZip} {
		var first, second bytes.Buffer
		check(t, write(&first, fstest.MapFS{"p/bin/a": {Data: []byte("a"), Mode: 0o700, ModTime: time.Now()}}))
		check(t, write(&second, fstest.MapFS{"p/bin/a": {Data: []byte("a"), Mode: 0o666}}))
		if !bytes.Equal(first.Bytes(), second.Bytes()) {
			t.Errorf("two %s archives of the same contents differ", name)
		}
	}
}

func TestBadArgumentsAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, version := range []string{"", "release/1", "v1 -X a=b"} {
		if err := (&release{Version: version}).Run(t.Context(), nil); err == nil || !strings.Contains(err.Error(), "cannot be a version") {
			t.Errorf("version %q: got %v", version, err)
		}
	}
	for _, text := range []string{"linux", "linux/", "/amd64"} {
		if new(target).UnmarshalText([]byte(text)) == nil {
			t.Errorf("took %q for a target", text)
		}
	}
}
