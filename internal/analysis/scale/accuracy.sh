#!/bin/sh
# Records programs on a few ranks and on many, and compares scale's prediction from the
# few with the replay of the many. Run it from the top of the project:
#
#   accuracy.sh FOLDER MODEL [halo|blas|lammps|onesided|mergesort|taskfarm|cholesky]...
#
# Each log is merged from three recordings. Those that are already in the folder are used again.
set -eu
folder=$1 model=$2
shift 2
mkdir -p "$folder"
go build -o "$folder/" ./cmd/puppet-sim ./examples/halo ./examples/blas ./examples/onesided ./examples/mergesort ./examples/taskfarm ./examples/cholesky
sim=$folder/puppet-sim

record() {
	log=$folder/$1-$2.plog
	[ -e "$log" ] || case $1 in
	halo) "$sim" run --repeat 3 --log "$log" -n "$2" -- "$folder/halo" -n 3600 -steps 200 ;;
	blas) "$sim" run --repeat 3 --log "$log" -n "$2" -- "$folder/blas" -n 1200 -block 20 ;;
	onesided) "$sim" run --repeat 3 --log "$log" -n "$2" -- "$folder/onesided" -n 1800 -steps 100 ;;
	mergesort) "$sim" run --repeat 3 --log "$log" -n "$2" -- "$folder/mergesort" -n 40000 ;;
	taskfarm) "$sim" run --repeat 3 --log "$log" -n "$2" -- "$folder/taskfarm" -size 8000 ;;
	cholesky) "$sim" run --repeat 3 --log "$log" -n "$2" -- "$folder/cholesky" -n 600 ;;
	lammps) "$sim" run --repeat 3 --log "$log" -- mpirun --oversubscribe -n "$2" lmp -log none -screen none \
		-in internal/dev/accuracy/inputs/lammps/melt.lmp -var cells 30 -var steps 60 ;;
	esac >/dev/null
}

# compare PROGRAM LARGE SMALL...
compare() {
	program=$1 large=$2
	shift 2
	for ranks in "$@" "$large"; do record "$program" "$ranks"; done
	for ranks; do
		set -- "$@" "$folder/$program-$ranks.plog"
		shift
	done
	echo "== $program"
	"$sim" scale "$@" "$model" --ranks "$large"
	echo "The recording of $large ranks:"
	"$sim" "$folder/$program-$large.plog" "$model" | grep -E '^(Predicted time|Speedup|Messages)'
}

for name; do
	case $name in
	halo | blas | onesided) compare "$name" 100 4 9 16 25 ;;
	mergesort | taskfarm | cholesky) compare "$name" 64 4 8 16 ;;
	lammps) compare "$name" 125 8 12 18 27 ;;
	*) echo "no program is called $name" >&2 && exit 2 ;;
	esac
done
