# SCALE chooses the recorded programs: make scale-accuracy SCALE='halo blas'
SCALE ?= halo blas lammps onesided mergesort taskfarm cholesky
SCALE_MODEL ?= infiniband-edr
.PHONY: scale-accuracy
scale-accuracy: ## Compare scale's predictions with generated and recorded larger runs
	go test ./internal/analysis/scale -run 'Match|EPOCH' -bench Million -benchtime 1x -v -machine $(SCALE_MODEL)
	sh internal/analysis/scale/accuracy.sh "$$(mktemp -d)" $(SCALE_MODEL) $(SCALE)
