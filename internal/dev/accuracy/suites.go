package main

import (
	"fmt"
	"slices"
	"strings"
)

// A suite is a real machine and the programs to run on it.
type suite struct {
	name, title string
	ranks       int
	rate        string // of the links of cluster.sh, with one rank a host; empty for no cluster
	rows        []row
}

// isNetworkBound tells the suites whose hosts outnumber the two cores.
func (s suite) isNetworkBound() bool { return s.ranks > 2 }

// repeats is higher where compute sets the pace, since a core's speed varies more than a link's.
func (s suite) repeats() int {
	if s.isNetworkBound() {
		return 3
	}
	return 7
}

// A row is one program at one size.
type row struct {
	name    string
	command string
	// inputs is the folder under inputs/ that an application starts from. A row
	// without one runs a Go program of this project.
	inputs string
}

func (r row) isApplication() bool { return r.inputs != "" }

func lammps(name, input string, cells, steps int) row {
	return row{name, fmt.Sprintf("lmp -in %s.lmp -var cells %d -var steps %d -log none -nocite", input, cells, steps), "lammps"}
}

// applications are programs that others wrote.
var applications = []row{
	lammps("lammps-melt", "melt", 6, 40),
	{"espresso", "pw.x -in silicon.in", "espresso"},
	{"openfoam", "icoFoam -parallel", "openfoam"},
	{"scalapack-lu", "./xdlu", "scalapack"},
	// These had no part in choosing the model's mechanisms.
	lammps("lammps-salt", "salt", 5, 3),
	{"scalapack-qr", "./xdqr", "scalapack"},
	{"mumps", "./dsimpletest", "mumps"},
	{"pt-scotch", "dgpart 8 mesh.grf /dev/null -Cd", "scotch"},
}

// kernels do little but communicate.
var kernels = []row{
	{name: "gather", command: "kernels -kernel gather -size 131072 -steps 2"},
	{name: "bcast", command: "kernels -kernel bcast -size 4096 -steps 100"},
	{name: "alltoall", command: "kernels -kernel alltoall -size 16384 -steps 12"},
	{name: "allreduce", command: "kernels -kernel allreduce -size 262144 -steps 2"},
	{name: "transpose", command: "kernels -kernel transpose -size 256 -steps 4"},
	{name: "put-transpose", command: "kernels -kernel put-transpose -size 256 -steps 4"},
	{name: "trickle", command: "kernels -kernel trickle -size 16 -steps 200"},
	{name: "halo", command: "halo -n 256 -steps 400"},
	{name: "cholesky-out", command: "cholesky -algorithm fan-out -n 400"},
}

// suites sizes each program to run for a few seconds at most.
func suites() []suite {
	all := []suite{
		{"local", "Two ranks on this machine", 2, "", []row{
			{name: "mergesort", command: "mergesort -n 60000"},
			{name: "cholesky-in", command: "cholesky -algorithm fan-in -n 2000"},
			{name: "cholesky-out", command: "cholesky -algorithm fan-out -n 2000"},
			{name: "gemm", command: "blas -routine gemm -n 1500"},
			{name: "halo", command: "halo -n 1024 -steps 1000"},
			lammps("lammps-melt", "melt", 10, 500),
		}},
		{"2-hosts", "Two hosts at 100 Mbit/s", 2, "100mbit", []row{
			{name: "mergesort", command: "mergesort -n 60000"},
			{name: "cholesky-in", command: "cholesky -algorithm fan-in -n 1500"},
			{name: "cholesky-out", command: "cholesky -algorithm fan-out -n 1500"},
			{name: "gemm", command: "blas -routine gemm -n 800"},
			{name: "halo", command: "halo -n 1024 -steps 600"},
			lammps("lammps-melt", "melt", 10, 60),
		}},
	}
	for _, hosts := range []int{4, 8} {
		for _, megabits := range []int{5, 10} {
			all = append(all, suite{
				fmt.Sprintf("%d-hosts-%d", hosts, megabits), fmt.Sprintf("%d hosts at %d Mbit/s", hosts, megabits),
				hosts, fmt.Sprint(megabits, "mbit"), slices.Concat(kernels, applications),
			})
		}
	}
	return all
}

func suiteNames() string {
	var names []string
	for _, s := range suites() {
		names = append(names, s.name)
	}
	return strings.Join(names, ",")
}
