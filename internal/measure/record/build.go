package record

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/puppet-sim/puppet/mpishim/pmpi"
)

// A builder compiles the C parts, each once.
type builder struct {
	cache   string // for what it builds
	scratch string // a folder that the caller removes
}

// preloader returns the library that brings the recorder into every process that loads MPI.
func (b builder) preloader(ctx context.Context) (string, error) {
	return b.withoutMPI(ctx, "preload.so", "-shared", "preload/preload.c", "objects.c")
}

// agent returns the program through which Open MPI starts each rank.
func (b builder) agent(ctx context.Context) (string, error) {
	return b.withoutMPI(ctx, "agent", "preload/agent.c")
}

func (b builder) withoutMPI(ctx context.Context, name string, arguments ...string) (string, error) {
	return b.cached(name, func(w workshop) error {
		compilers := cCompilers()
		if len(compilers) == 0 {
			return errors.New("no C compiler is installed")
		}
		var first error
		for _, compiler := range compilers {
			// The compiler may be an mpicc, whose MPI must stay out.
			_, err := w.compile(ctx, compiler, append([]string{"-O1", "-Wl,--as-needed"}, arguments...)...)
			if err == nil {
				return nil
			}
			first = cmp.Or(first, err)
		}
		return first
	})
}

// recorder returns the recorder for the MPI library at a path. MPIs differ in
// their types, so it takes only a compiler of that MPI.
// The id is the one that preload.c gives the library.
func (b builder) recorder(ctx context.Context, library, id string) (string, error) {
	if _, err := os.Stat(library); err != nil {
		return "", err
	}
	return b.cached(id+"-recorder.so", func(w workshop) error {
		sources, _ := fs.Glob(pmpi.Sources(), "*.c")
		var tried strings.Builder
		for _, compiler := range mpiCompilers(library) {
			err := w.checkCompiler(ctx, compiler, library)
			if err == nil {
				_, err = w.compile(ctx, compiler, append([]string{"-O2", "-shared"}, sources...)...)
			}
			if err == nil {
				return nil
			}
			fmt.Fprintf(&tried, "\n  %v", err)
		}
		return fmt.Errorf("found no working mpicc for it; install that MPI's development package, or set MPICC to its mpicc%s", &tried)
	})
}

// cached returns the path of a library or program, and builds it if it is not there yet.
func (b builder) cached(name string, build func(workshop) error) (string, error) {
	path := b.prefix() + name
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	dir, err := os.MkdirTemp(b.scratch, "build")
	if err != nil {
		return "", err
	}
	if err := os.CopyFS(dir, pmpi.Sources()); err != nil {
		return "", err
	}
	w := workshop{dir: dir, product: filepath.Join(dir, "product")}
	if err := build(w); err != nil {
		return "", err
	}
	return path, os.Rename(w.product, path) // whole or not at all, whoever else is building it
}

// prefix starts the path of all that is built.
func (b builder) prefix() string { return filepath.Join(b.cache, fingerprint()+"-") }

// fingerprint changes with the sources and the kind of processor.
var fingerprint = sync.OnceValue(func() string {
	hash := sha256.New()
	fmt.Fprintln(hash, runtime.GOARCH)
	_ = fs.WalkDir(pmpi.Sources(), ".", func(path string, _ fs.DirEntry, _ error) error { // embedded, so it cannot fail
		text, _ := fs.ReadFile(pmpi.Sources(), path)
		hash.Write(text)
		return nil
	})
	return fmt.Sprintf("%.8x", hash.Sum(nil))
})

// A workshop is a copy of the sources in which one library is built.
type workshop struct {
	dir, product string
}

// compile returns what the compiler printed.
func (w workshop) compile(ctx context.Context, compiler command, arguments ...string) (string, error) {
	line := slices.Concat(compiler, command{"-fPIC", "-pthread"}, arguments, command{"-o", w.product, "-ldl"})
	cmd := familyCommand(ctx, line, "TMPDIR="+w.dir)
	cmd.Dir = w.dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("%s failed: %s", compiler[0], firstComplaint(string(output), err))
	}
	return string(output), nil
}

// firstComplaint picks the line of a compiler's output that best says what is wrong.
func firstComplaint(output string, err error) string {
	lines := strings.Split(strings.TrimSpace(output), "\n")
	compilerError := func(line string) bool { return strings.Contains(line, ".c:") && strings.Contains(line, "error") }
	anyWords := func(line string) bool { return strings.Trim(line, "- ") != "" }
	for _, telling := range []func(string) bool{compilerError, anyWords} {
		if i := slices.IndexFunc(lines, telling); i >= 0 {
			return lines[i]
		}
	}
	return err.Error()
}
