package des_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

// A closedForm is a log whose exits were worked out by hand, on a network where an
// empty message takes 1 µs and one of 1000 bytes 2 µs.
type closedForm struct {
	name, model, exits string
	ranks              []string
}

func checkClosedForms(t *testing.T, cases []closedForm) {
	for _, c := range cases {
		if got := exits(predict(t, logOf(t, c.ranks...), strings.Split(c.model, ";")...)); got != c.exits {
			t.Errorf("%s: the ranks exit at %s, want %s", c.name, got, c.exits)
		}
	}
}

const (
	fence     = "0 win_fence;"
	put       = "0 put to=1 bytes=1000;"
	get       = "0 get to=1 bytes=1000;"
	lock      = "0 win_lock to=1;"
	exclusive = "0 win_lock to=1 exclusive=1;"
	unchecked = "0 win_lock to=1 nocheck=1;"
	unlock    = "0 win_unlock to=1;"
)

func TestOneSidedCallsByHand(t *testing.T) {
	checkClosedForms(t, []closedForm{
		{"a fence waits for a put", "", "3us 4us", []string{fence + put + fence, fence + fence}},
		{"a get goes both ways", "", "4us 5us", []string{fence + get + fence, fence + fence}},
		{"so does the data of a get_accumulate", "", "5us 6us", []string{fence + "0 get_accumulate to=1 bytes=1000;" + fence, fence + fence}},
		{"a put overlaps compute", "", "11us 12us", []string{fence + put + "10us win_fence", fence + fence}},
		{"a put has overhead at both ends", "overhead 5us 0;overhead 0 0 for MPI_Barrier", "13us 14us", []string{fence + put + fence, fence + fence}},
		{"puts share a port", "contention ports", "4us 5us", []string{fence + put + put + fence, fence + fence}},

		{"two ranks in a fence answer each other", "progress in-calls", "5us 5us", []string{fence + get + fence, fence + "0 get to=0 bytes=1000;" + fence}},
		{"a target that computes answers late", "progress in-calls", "12us 10us", []string{unchecked + get + unlock, "10us region name=a"}},
		{"and grants late", "progress in-calls", "11us 10us", []string{lock + unlock, "10us region name=a"}},
		{"a large put then needs a go-ahead", "progress in-calls;handshake messages;eager-limit 999", "14us 10us", []string{unchecked + put + unlock, "10us region name=a"}},
		{"but not where the network takes it", "handshake messages;eager-limit 999", "3us 10us", []string{unchecked + put + unlock, "10us region name=a"}},
		{"unless the network answers for it", "progress in-receiver-calls", "5us 10us", []string{lock + get + unlock, "10us region name=a"}},

		{"a start waits for the post", "", "11us 13us", []string{"0 win_start to=1;" + put + "0 win_complete", "10us win_post from=0; 0 win_wait"}},
		{"unless it is told not to", "", "0 10us", []string{"0 win_start to=1 nocheck=1;" + put + "0 win_complete", "10us win_post from=0 nocheck=1; 0 win_wait"}},
		{"the notice follows a get", "", "4us 5us", []string{"0 win_start to=1;" + get + "0 win_complete", "0 win_post from=0; 0 win_wait"}},
		{"a large put is not buffered", "eager-limit 999", "3us 4us", []string{"0 win_start to=1;" + put + "0 win_complete", "0 win_post from=0; 0 win_wait"}},

		{"lock, put and acknowledgement", "", "5us 0", []string{lock + put + unlock, ""}},
		{"no lock is asked for", "", "3us 0", []string{unchecked + put + unlock, ""}},
		{"a late flush takes no time", "", "10us 0", []string{unchecked + put + "10us win_flush to=1", ""}},
		{"a local flush of a put", "", "0 0", []string{unchecked + put + "0 win_flush_local to=1", ""}},
		{"a local flush of a get", "", "3us 0", []string{unchecked + get + "0 win_flush_local_all", ""}},
		{"a flush is for one target", "", "0 0", []string{unchecked + put + "0 win_flush to=0", ""}},
		{"a request", "", "3us 0", []string{unchecked + "0 iget to=1 bytes=1000 req=1; 0 wait req=1", ""}},
		{"shared locks overlap", "", "5us 0 5us", []string{lock + put + unlock, "", lock + put + unlock}},
		{"a tie goes to the lower rank", "", "5us 0 10us", []string{exclusive + put + unlock, "", exclusive + put + unlock}},
		{"or else to the first", "", "10us 0 5us", []string{"1ns region name=a;" + exclusive + put + unlock, "", exclusive + put + unlock}},
		{"lock_all asks on first use", "", "5us 0", []string{"0 win_lock_all;" + put + put + "0 win_unlock_all", ""}},
		{"and waits for a holder", "", "17us 0 12us", []string{"5us win_lock_all;" + put + "0 win_unlock_all", "", exclusive + "10us win_unlock to=1"}},
		{"and gives back", "", "5us 0 7us", []string{"0 win_lock_all;" + put + "0 win_unlock_all", "", "1us region name=a;" + exclusive + unlock}},
	})
}

func TestThreadsAndIOByHand(t *testing.T) {
	checkClosedForms(t, []closedForm{
		{"a core each", "cores 4", "4ms", []string{"0 work cpu=4ms,3ms,1ms"}},
		{"one core", "", "8ms", []string{"0 work cpu=4ms,3ms,1ms"}},
		{"sixteen threads on four cores", "cores 4", "4ms", []string{"0 work cpu=1ms" + strings.Repeat(",1ms", 15)}},
		{"faster cores", "cores 2;cpu-speed 2", "2ms", []string{"0 work cpu=4ms,3ms"}},
		{"work slows compute that has begun", "cores 2", "4ms 11ms", []string{"1ms work cpu=2ms,2ms", "10ms region name=a"}},
		{"unless it has other cores", "cores 2;cores-per-rank 2", "3ms 10ms", []string{"1ms work cpu=2ms,2ms", "10ms region name=a"}},
		{"work beside the caller", "cores 2", "5ms", []string{"0 iwork cpu=5ms req=1; 3ms wait req=1"}},
		{"the exit waits for it", "", "8ms", []string{"0 iwork cpu=5ms req=1; 3ms free req=1"}},

		{"sleep needs no core", "map 0", "5ms 4ms", []string{"0 blocked time=5ms", "4ms region name=a"}},
		{"faster I/O", "io-speed 4", "3ms", []string{"1ms blocked time=4ms; 0 file_io time=4ms bytes=9"}},
		{"free I/O", "io-speed unlimited", "1ms", []string{"1ms blocked time=4ms"}},

		{"threads share a core", "", "6ms", []string{"1ms fork thread=1; 2ms finalize; thread 1; 3ms signal"}},
		{"a join", "cores 2", "5ms", []string{"1ms fork thread=1; 0 await thread=1 count=1; 1ms finalize; thread 1; 3ms signal"}},
		{"a receive stops only its thread", "", "2us 1us", []string{
			"0 fork thread=1; 0 recv from=1; 0 finalize; thread 1; 0 send to=1 bytes=0", "0 recv from=0; 0 send to=0 bytes=0"}},
		{"two threads probe", "contention ports", "7us 5us", []string{
			"0 fork thread=1; 0 probe from=1; 0 finalize; thread 1; 0 probe from=1; 0 recv from=1", "5us send to=0 bytes=1000"}},
		{"one waits for another's request", "", "7us 5us", []string{
			"0 irecv from=1 req=1; 0 fork thread=1; 0 finalize; thread 1; 0 wait req=1", "5us send to=0 bytes=1000"}},
	})
}

func TestANeighbourhoodCollectiveIsItsSendsAndReceives(t *testing.T) {
	testenv.Property(t, 300, func(r *rapid.T) {
		p := drawProgram(r, []step{(*programmer).neighbors})
		twin := program{ranks: make([][]tracelog.Entry, len(p.ranks)), comms: p.comms}
		for rank, entries := range p.ranks {
			entries[len(entries)-2].Requests = nil
			for i := range entries {
				entries[i].Nonblocking, entries[i].Request = false, 0
				twin.ranks[rank] = append(twin.ranks[rank], asPointToPoint(entries[i])...)
			}
		}
		lines := append(drawThesisModel(r), append(drawCosts(r), "coll-sendtype buffered", "map 0-7")...)
		if got, want := exits(predict(t, p.log(t), lines...)), exits(predict(t, twin.log(t), lines...)); got != want {
			r.Fatalf("exits %s, want %s\n%s", got, want, describe(p, lines))
		}
	})
}

func asPointToPoint(e tracelog.Entry) (entries []tracelog.Entry) {
	if !e.Call.IsNeighborhood() {
		return []tracelog.Entry{e}
	}
	for _, from := range e.Detail.Sources {
		entries = append(entries, tracelog.Entry{Call: tracelog.Recv, From: from})
	}
	for i, to := range e.Detail.Targets {
		if len(e.Pieces) > 0 {
			e.Bytes = e.Pieces[i]
		}
		entries = append(entries, tracelog.Entry{Call: tracelog.Send, To: to, Bytes: e.Bytes})
	}
	wait := tracelog.Entry{Call: tracelog.Wait}
	for i := range entries {
		entries[i].Nonblocking, entries[i].Request = true, tracelog.Request(i)
		wait.Requests = append(wait.Requests, entries[i].Request)
	}
	entries = append(entries, wait)
	entries[0].Compute = e.Compute
	return entries
}

func TestTimeOutsideMessagesIsAccountedFor(t *testing.T) {
	r := predict(t, logOf(t, "1us work cpu=4us,3us; 0 blocked time=5us; 0 iwork cpu=2us req=1; 0 wait req=1"), "cores 2")
	got := fmt.Sprint(r.Time, r.SerialTime, r.Blocked, r.Waiting.IO, r.Waiting.Work, r.IO[0], r.OverlappedCompute[0], r.Warnings)
	if want := fmt.Sprint(12*us, 10*us, 7*us, 5*us, 2*us, 5*us, 3*us, []string{}); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	r = predict(t, logOf(t, `timed-note 2 40ms "calls to MPI_Comm_spawn"; 0 work cpu=1ms,1ms`))
	want := []string{
		fmt.Sprintf("not in the prediction: calls to MPI_Comm_spawn (2, taking %v over all ranks)", 40_000*us),
		fmt.Sprintf("threads wait %v in all for a core, with 'cores 1'; the model's 'cores' and 'cores-per-rank' can give them more", 2000*us),
	}
	if !slices.Equal(r.Warnings, want) {
		t.Errorf("got %q, want %q", r.Warnings, want)
	}
}

func TestFaultsNameWindowsThreadsAndNotes(t *testing.T) {
	for want, ranks := range map[string][]string{
		"rank 0, entry 1 (win_start), waits for the win_post of rank 1 (window 0), but rank 1 has finished": {"0 win_start to=1", ""},
		"entry 2 (win_wait), waits for the win_complete of rank 1":                                          {"0 win_post from=1; 0 win_wait", ""},
		"(win_fence), waits for rank 1 to join":                                                             {fence, ""},
		"the cycle of 2 comes first\n  rank 0, entry 1 (win_lock), waits for rank 1 to give back the lock of rank 1": {
			lock + "0 send to=1 bytes=0", exclusive + "0 recv from=0"},
		"(win_flush_all), waits for rank 1 to give back":                               {"0 win_lock_all;" + put + "0 win_flush_all", exclusive},
		"waits for a message from rank 1 (in a neighbourhood collective":               {"0 neighbor_allgather from=1 bytes=1", ""},
		"waits for signal 2 of thread 1, which has given 1 and finished":               {"0 fork thread=1; 0 await thread=1 count=2; 0 finalize; thread 1; 0 signal"},
		"rank 0, thread 1, entry 1 (recv), waits for a message from rank 1":            {"0 fork thread=1; 0 finalize; thread 1; 0 recv from=1", ""},
		"entry 1: win_unlock has no win_lock before it on window 0":                    {unlock, ""},
		"entry 1: win_unlock_all has no win_lock_all":                                  {"0 win_unlock_all"},
		"entry 1: win_complete has no win_start":                                       {"0 win_complete"},
		"put involves rank 1, which is not in communicator 3":                          {"comm 3 0; 0 put to=1 bytes=0 comm=3", ""},
		"win_post involves rank 1, which is not in communicator 3":                     {"comm 3 0; 0 win_post from=1 comm=3", ""},
		"entry 2: win_post follows another on window 0, with no win_wait between them": {"0 win_post from=0; 0 win_post from=0"},
		"entry 2: win_start follows another on window 0, with no win_complete":         {"0 win_start to=0 nocheck=1; 0 win_start to=0"},
		"but rank 1 has finished\nA lock goes to the request that arrives first":       {lock, exclusive},
		"entry 2 (recv at halo.c:12), waits for":                                       {"site 1 file=/src/halo.c line=12; site 2 function=f; 0 region name=a site=2; 0 recv from=0 site=1"},
		"entry 1 (recv in exchange), waits for":                                        {"site 1 function=exchange; 0 recv from=0 site=1"},
		"limit of 106 days":                                                            {"0 work cpu=5e6s,5e6s"},
		"may be the cause:\n  calls to MPI_Comm_join (1)":                              {`note 1 "calls to MPI_Comm_join"; 0 recv from=0`},
		"window 0\nThe log leaves these out, which may be the cause:\n  x (2)":         {"note 2 x; 0 win_wait"},
	} {
		for _, threads := range []int{1, 2} {
			_, err := des.Simulate(t.Context(), logOf(t, ranks...), machineOf(), des.Options{Threads: threads})
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("on %d threads: got %v, want %s", threads, err, want)
			}
			if _, ok := errors.AsType[*des.DeadlockError](err); !ok && strings.Contains(want, "waits for") {
				t.Errorf("%v is no DeadlockError", err)
			}
		}
	}
}

func TestARankThatLacksProgressIsStuckToo(t *testing.T) {
	log := logOf(t, lock+unlock, "0 await thread=0 count=1")
	_, err := des.Simulate(t.Context(), log, machineOf("progress in-calls"), des.Options{})
	want := "2 of 2 ranks can never finish\n  rank 0, entry 1 (win_lock), waits for an answer from a rank that is in no MPI call"
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestUnfinishedEpochsAreWarnings(t *testing.T) {
	const stray = "on window 0, rank 0 makes accesses that no lock or win_start covers, and no win_fence follows (1)"
	for _, c := range []struct{ origin, target, want string }{
		{put + fence, fence, ""},
		{fence + put, fence, stray},
		{lock + unlock + put, "", stray},
		{"0 win_start to=0 nocheck=1;" + put + "0 win_complete", "", stray},
		{lock + put, "", "on window 0, rank 0 has a win_lock with no win_unlock after it"},
		{"0 win_lock_all;" + put, "", "on window 0, rank 0 has a win_lock_all with no win_unlock_all after it"},
		{"0 win_start to=1 nocheck=1", "", "on window 0, rank 0 has a win_start with no win_complete after it"},
		{"0 win_start to=1; 0 win_complete", "0 win_post from=0", "on window 0, rank 1 has a win_post with no win_wait after it"},
		{"0 win_start to=1 nocheck=1; 0 win_complete", "0 win_post from=0; 0 win_wait", "on window 0, rank 0 is sent a win_post's notice that no win_start waits for"},
	} {
		if got := strings.Join(predict(t, logOf(t, c.origin, c.target)).Warnings, "\n"); got != c.want {
			t.Errorf("%s: got %q, want %q", c.origin, got, c.want)
		}
	}
}

// Rank 2's request reaches rank 0 at the instant that rank 0 stops polling.
func TestAnObserverDoesNotBreakATie(t *testing.T) {
	log := logOf(t, "0 irecv from=2 req=1; 0 recv from=1; 9us wait req=1", "0 send to=0 bytes=0", "0 send to=0 bytes=1000")
	machine := machineOf("eager-limit 0", "handshake messages", "progress in-receiver-calls")
	for _, observers := range [][]des.Observer{nil, {observerFunc(func(*des.Event) error { return nil })}} {
		if got, want := exits(must(des.Simulate(t.Context(), log, machine, des.Options{Observers: observers}))), "10us 0 4us"; got != want {
			t.Errorf("with %d observers the ranks exit at %s, want %s", len(observers), got, want)
		}
	}
}
