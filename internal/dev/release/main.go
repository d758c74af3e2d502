// Release builds the archives of a release, and their checksums, in dist/. It
// runs from the top of the checkout, by "make dist".
//
// Its tests try the product as a user meets it: they install it in each way that
// docs/install.md describes, and run the commands that the manual shows.
package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"

	"github.com/puppet-sim/puppet/internal/base/wholefile"
	"github.com/puppet-sim/puppet/internal/command/cli"
)

const (
	outputDir     = "dist"
	commands      = "./cmd/..."
	commandDir    = "bin" // in an archive
	versionSymbol = "github.com/puppet-sim/puppet/internal/command/cli.version"
)

// A version goes into file names and the linker's flags.
var versionPattern = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+_-]*$`)

type release struct {
	Version string   `arg:"" help:"The version, such as v1.0.0."`
	Targets []target `arg:"" help:"The systems to build for, such as linux/amd64."`
}

func main() { cli.Main("release", "Build release archives and their checksums.", &release{}) }

func (r *release) Run(ctx context.Context, console *cli.Console) error {
	if !versionPattern.MatchString(r.Version) {
		return fmt.Errorf("%q cannot be a version: use letters, digits and . + _ -, as in v1.0.0", r.Version)
	}
	if err := os.MkdirAll(outputDir, 0o777); err != nil {
		return err
	}
	var checksums bytes.Buffer
	for _, t := range r.Targets {
		name, sum, err := r.pack(ctx, t)
		if err != nil {
			return fmt.Errorf("%s: %w", t, err)
		}
		fmt.Fprintf(&checksums, "%x  %s\n", sum, name)
		fmt.Fprintln(console.Out, filepath.Join(outputDir, name))
	}
	path := filepath.Join(outputDir, "puppet_"+r.Version+"_checksums.txt")
	if err := wholefile.Write(path, func(w io.Writer) error {
		_, err := checksums.WriteTo(w)
		return err
	}); err != nil {
		return err
	}
	fmt.Fprintln(console.Out, path)
	return nil
}

// pack writes one target's archive, and returns its name and SHA-256 sum.
func (r *release) pack(ctx context.Context, t target) (name string, sum []byte, err error) {
	stage, err := os.MkdirTemp("", "puppet-dist-")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)

	folder := fmt.Sprintf("puppet_%s_%s_%s", r.Version, t.system, t.processor)
	if err := r.build(ctx, t, filepath.Join(stage, folder, commandDir)); err != nil {
		return "", nil, err
	}
	if err := copyDocuments(ctx, t, filepath.Join(stage, folder)); err != nil {
		return "", nil, err
	}
	name, write := folder+".tar.gz", writeTarGz
	if t.system == "windows" {
		name, write = folder+".zip", writeZip
	}
	hash := sha256.New()
	err = wholefile.Write(filepath.Join(outputDir, name), func(w io.Writer) error {
		return write(io.MultiWriter(w, hash), os.DirFS(stage))
	})
	return name, hash.Sum(nil), err
}

// build compiles the commands into dir. They need no C library, and hold no
// path of this machine.
func (r *release) build(ctx context.Context, t target, dir string) error {
	_, err := t.goTool(ctx, "build", "-trimpath", "-ldflags", "-s -w -X "+versionSymbol+"="+r.Version, "-o", dir+string(filepath.Separator), commands)
	return err
}

// copyDocuments puts the manual and all the licences in dir.
func copyDocuments(ctx context.Context, t target, dir string) error {
	for _, name := range []string{"LICENSE", "README.md", "docs"} {
		if err := copyOnce(name, filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return copyLicences(ctx, t, filepath.Join(dir, licenceDir))
}
