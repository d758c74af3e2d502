package main

// This file has each command's advice for a job that does not fit in memory.

// replaySavings are for every command that replays a log.
var replaySavings = []string{
	"choose collectives that have few messages in flight, such as --set 'algorithm dissemination for MPI_Barrier'",
	"  and --set 'algorithm pairwise for MPI_Alltoall'",
	"lower the model's eager-limit, if senders run far ahead of their receivers",
	"try --set 'contention none', or fewer ranks",
}

func (p *prediction) MemorySavings() []string {
	if p.Explain || p.Report != "" || len(p.Trace) > 0 {
		return append([]string{"leave out --explain, --report and --trace"}, replaySavings...)
	}
	return replaySavings
}

func (f *replayFlags) MemorySavings() []string {
	if f.Threads != 1 {
		return append([]string{"replay one run at a time, with --threads 1"}, replaySavings...)
	}
	return replaySavings
}

func (c *scaleCommand) MemorySavings() []string {
	return append([]string{"ask for fewer --ranks, and leave out --explain"}, c.replayFlags.MemorySavings()...)
}
