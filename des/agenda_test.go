package des

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// BenchmarkAgenda records what time-ordered replays ask of their agenda, and
// times every queue on the same requests. An event is one push and its pop.
func BenchmarkAgenda(b *testing.B) {
	halo, allreduce := workload.Halo(64, 20), workload.Allreduce(4096, 2)
	for _, program := range []struct {
		name string
		log  func(*testing.B) *tracelog.Log
	}{
		{"halo", generatedLog(halo)},
		{"halo-uneven", generatedLog(withUnevenCompute(halo))},
		{"allreduce", generatedLog(allreduce)},
		{"allreduce-uneven", generatedLog(withUnevenCompute(allreduce))},
		{"cholesky", exampleLog("cholesky", 16)},
		{"dpq", exampleLog("dpq", 64)},
	} {
		b.Run("log="+program.name, func(b *testing.B) {
			log := program.log(b)
			for _, sharing := range []struct{ name, option string }{
				{"multitasking", fmt.Sprint("network complete ", log.Header().Ranks/4)},
				{"ports", "contention ports"},
			} {
				b.Run("sharing="+sharing.name, func(b *testing.B) {
					stream := recordAgenda(b, log, sharing.option)
					for _, name := range queue.Names() {
						b.Run("queue="+name, func(b *testing.B) { stream.play(b, name) })
					}
				})
			}
		})
	}
}

// An agendaStream is each push, with how many tasks were waiting just before it.
type agendaStream []agendaPush

type agendaPush struct {
	key     queue.Key
	waiting int
}

func recordAgenda(b *testing.B, log *tracelog.Log, option string) (stream agendaStream) {
	machine, err := model.Load(model.Default, option)
	if err != nil {
		b.Fatal(err)
	}
	placed, err := placement.Of(machine, log.Header().Ranks)
	if err != nil {
		b.Fatal(err)
	}
	r := newReplay(b.Context(), log, placed, Options{}, approach{})
	order := &r.workers[0].byTime
	order.tap = func(key queue.Key) { stream = append(stream, agendaPush{key, order.agenda.Len()}) }
	if err := r.run(); err != nil {
		b.Fatal(err)
	}
	return stream
}

func (s agendaStream) play(b *testing.B, name string) {
	t := new(task)
	for b.Loop() {
		agenda, err := queue.New[*task](name)
		if err != nil {
			b.Fatal(err)
		}
		waiting := 0
		for _, push := range s {
			for ; waiting > push.waiting; waiting-- {
				agenda.Pop()
			}
			agenda.Push(push.key, t)
			waiting++
		}
		for range waiting {
			agenda.Pop()
		}
	}
	total := 0
	for _, push := range s {
		total += push.waiting
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(s)), "ns/event")
	b.ReportMetric(float64(total)/float64(len(s)), "waiting")
}

// withUnevenCompute adds up to 20 µs of compute, at random, after every wait.
func withUnevenCompute(w workload.Workload) workload.Workload {
	calls := w.Calls
	w.Calls = func(me Rank, emit func(tracelog.Entry)) {
		random, waited := rand.New(rand.NewPCG(uint64(me), 0)), true
		calls(me, func(e tracelog.Entry) {
			if waited {
				e.Compute += Time(random.IntN(20_000)) * units.Nanosecond
			}
			waited = e.Call == tracelog.Wait
			emit(e)
		})
	}
	return w
}

func generatedLog(w workload.Workload) func(*testing.B) *tracelog.Log {
	return func(b *testing.B) *tracelog.Log {
		log, err := w.Log(b.Context())
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(func() { log.Close() })
		return log
	}
}

func exampleLog(name string, ranks int) func(*testing.B) *tracelog.Log {
	return func(b *testing.B) *tracelog.Log {
		path := filepath.Join(b.TempDir(), name+".plog")
		example := exec.CommandContext(b.Context(), "go", "run", "../examples/"+name)
		example.Env = append(os.Environ(), fmt.Sprint("PUPPET_RANKS=", ranks), "PUPPET_LOG="+path)
		if output, err := example.CombinedOutput(); err != nil {
			b.Fatalf("%s: %v\n%s", name, err, output)
		}
		log, err := tracelog.Open(b.Context(), path)
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(func() { log.Close() })
		return log
	}
}
