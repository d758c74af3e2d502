package record

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// A preload gets the C recorder into the MPI programs that a command starts.
// Nobody can tell beforehand which MPI a script will use, so the programs say:
// mpishim/pmpi/c/preload/preload.c describes the exchange.
type preload struct {
	env         []string // to add to the command's environment
	unavailable error    // why there is no preloading, which a Go program does not need

	builder  builder
	exchange string // the folder of questions and answers
	logs     string
	cancel   context.CancelFunc
	done     chan struct{}
	refusals []error
}

func startPreload(ctx context.Context, dir folder) *preload {
	p := &preload{builder: dir.builder(), exchange: dir.exchange(), logs: dir.rankLogs(), done: make(chan struct{})}
	if p.env, p.unavailable = p.environment(ctx); p.unavailable != nil {
		return p
	}
	ctx, p.cancel = context.WithCancel(ctx)
	go p.serve(ctx)
	return p
}

func (p *preload) environment(ctx context.Context) ([]string, error) {
	if runtime.GOOS != "linux" {
		return nil, errors.New("the recorder can be preloaded only on Linux")
	}
	library, err := p.builder.preloader(ctx)
	if err != nil {
		return nil, err
	}
	if strings.ContainsAny(library, preloadSeparators) {
		return nil, fmt.Errorf("LD_PRELOAD cannot name %q; set XDG_CACHE_HOME to a folder with no space or colon", library)
	}
	if err := os.Mkdir(p.exchange, 0o700); err != nil {
		return nil, err
	}
	settings := []setting{
		{name: "PUPPET_RECORDER_DIR", value: p.exchange},
		{name: "PUPPET_RECORDER_PREFIX", value: p.builder.prefix()},
		{name: "PUPPET_LOG_DIR", value: p.logs},
		{name: "LD_PRELOAD", value: library, separator: ":"},
		{name: "ASAN_OPTIONS", value: "verify_asan_link_order=0", separator: ":"}, // or a sanitized program refuses to start

		// Idle threads must sleep at once, since spinning would count as compute.
		{name: "OMP_WAIT_POLICY", value: "passive"},
		{name: "GOMP_SPINCOUNT", value: "0"},
		{name: "KMP_BLOCKTIME", value: "0"},
		{name: "OPENBLAS_THREAD_TIMEOUT", value: "4"}, // its least
	}
	agents, err := p.installAgent(ctx, settings)
	if err != nil {
		return nil, err
	}
	var env []string
	for _, s := range append(settings, agents...) {
		env = append(env, s.String())
	}
	return env, nil
}

// installAgent returns the settings that make Open MPI 4 and 5 start ranks through
// preload/agent.c. They give ranks on other hosts only the variables that they are
// told to, and each way of telling them clashes with one that the user may choose.
func (p *preload) installAgent(ctx context.Context, settings []setting) ([]setting, error) {
	program, err := p.builder.agent(ctx)
	if err != nil {
		return nil, err
	}
	var lines strings.Builder
	for _, s := range settings {
		operator := "="
		if s.separator != "" {
			operator = "+="
		}
		fmt.Fprintln(&lines, s.name+operator+s.value)
	}
	// If a host lacks it, mpirun's message shows this name.
	agent := filepath.Join(p.exchange, "every-host-must-see-this-folder")
	return []setting{
		{name: "OMPI_MCA_orte_fork_agent", value: agent, separator: " "},
		{name: "PRTE_MCA_odls_base_exec_agent", value: agent, separator: " "},
	}, errors.Join(os.Symlink(program, agent), os.WriteFile(agent+".env", []byte(lines.String()), 0o600))
}

// A setting is for the environment. With a separator, its value goes at the front of the variable's list.
type setting struct{ name, value, separator string }

func (s setting) String() string {
	if rest := os.Getenv(s.name); rest != "" && s.separator != "" {
		return s.name + "=" + s.value + s.separator + rest
	}
	return s.name + "=" + s.value
}

// serve answers questions until ctx ends. It polls, because nothing tells of a
// file that another host has made. Each look takes a core from some rank, so they
// grow rarer, and are rarest once the MPI that is likely the only one has its answer.
func (p *preload) serve(ctx context.Context) {
	const shortestPause, longestPause = 100 * time.Millisecond, time.Second
	defer close(p.done)
	answered := map[string]bool{}
	for pause := shortestPause; ctx.Err() == nil; pause = min(2*pause, longestPause) {
		for _, id := range p.files(".ask") {
			if !answered[id] {
				answered[id], pause = true, longestPause
				p.answer(ctx, id)
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// files returns the paths in the exchange that have an ending, without it.
func (p *preload) files(ending string) []string {
	entries, _ := os.ReadDir(p.exchange)
	var ids []string
	for _, entry := range entries {
		if id, ok := strings.CutSuffix(entry.Name(), ending); ok {
			ids = append(ids, filepath.Join(p.exchange, id))
		}
	}
	return ids
}

func (p *preload) answer(ctx context.Context, id string) {
	library, _ := os.Readlink(id + ".ask")
	recorder, err := p.builder.recorder(ctx, library, filepath.Base(id))
	if err == nil {
		err = os.Symlink(recorder, id+".so")
	}
	if err != nil {
		p.refusals = append(p.refusals, fmt.Errorf("cannot record a program that uses %s: %w", library, err))
		_ = os.WriteFile(id+".none", nil, 0o600) // without it the program stops waiting by itself
	}
}

// stop returns why some MPI program ran unrecorded, if one did.
func (p *preload) stop() error {
	if p.cancel == nil {
		return nil
	}
	p.cancel()
	<-p.done
	for _, id := range p.files(".error") {
		reason, _ := os.Readlink(id + ".error")
		p.refusals = append(p.refusals, fmt.Errorf("the recorder did not load: %s; remove %s to have it built again", reason, p.builder.cache))
	}
	return errors.Join(p.refusals...)
}

// explainSilence says why a command that succeeded left no log.
func (p *preload) explainSilence(name string) error {
	const byHand = "link the recorder by hand: see 'puppet-sim recorder --help'"
	if p.unavailable != nil {
		return fmt.Errorf("%s made no MPI call that could be recorded. Go programs on mpishim always can be, but not others here: %w\nMend that, or %s",
			name, p.unavailable, byHand)
	}
	if len(p.files(".ask")) > 0 {
		return fmt.Errorf("%s loaded MPI but never called MPI_Init, so there is nothing to predict. A program that uses only MPI's sessions cannot be recorded", name)
	}
	return fmt.Errorf("%s made no MPI call, so there is nothing to predict.\nA Go program must call mpishim.Main. If it did call MPI_Init, then its MPI is linked statically, or a script or container cleared LD_PRELOAD; %s",
		name, byHand)
}
