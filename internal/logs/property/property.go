// Package property names the properties of a log that several packages share.
package property

const (
	// Extrapolated marks a log that was generated for a run that never took place.
	// Its value says from what, such as "8, 27 and 64 ranks".
	Extrapolated = "extrapolated"
	// MPI is the name and version of the MPI that the program ran on.
	MPI = "mpi"
	// Source is the format that the log was converted from.
	Source = "source"
)
