package memory

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/puppet-sim/puppet/internal/units"
)

// Watch calls stop when memory is nearly gone, and abort if the process goes on
// growing even so. Before that it has the collector work harder, so that garbage
// never costs a job its place. It returns only if there are no limits.
func Watch(stop, abort func(*Error)) {
	usersLimit := debug.SetMemoryLimit(-1) // from GOMEMLIMIT
	var peak units.Bytes
	for {
		used, idle := goMemory()
		s := takeSurvey(os.DirFS("/"), idle)
		if len(s.limits) == 0 {
			return
		}
		tightest := s.limits[0]
		margin := tightest.margin(s.resident)
		debug.SetMemoryLimit(min(usersLimit, int64(max(used+tightest.room-2*margin, smallJob))))
		// A job that is small, or has stopped growing, is not what fills the memory.
		if s.resident > max(peak, smallJob) {
			peak = s.resident
			if tightest.room < margin/2 {
				abort(&Error{tightest})
			} else if tightest.room < margin {
				stop(&Error{tightest})
			}
		}
		time.Sleep(timeToFill(tightest.room - margin))
	}
}

const smallJob = 32 * units.MiB

// margin is the room that a job must leave, to have time to stop in.
func (l limit) margin(resident units.Bytes) units.Bytes {
	return max(16*units.MiB, (resident+l.room)/32)
}

// timeToFill is the least time in which a process could take so much memory.
// With room to spare, the watch therefore hardly ever wakes.
func timeToFill(room units.Bytes) time.Duration {
	const eachMillisecond = 8 * units.MiB
	return min(max(time.Duration(room/eachMillisecond)*time.Millisecond, 5*time.Millisecond), time.Second)
}

// goMemory splits what Go has mapped into what counts against its memory limit,
// and what it has given back but for the addresses.
func goMemory() (used, idle units.Bytes) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	total, released := units.Bytes(samples[0].Value.Uint64()), units.Bytes(samples[1].Value.Uint64())
	return total - released, released
}
