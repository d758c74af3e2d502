package summary

import (
	"strings"

	"github.com/puppet-sim/puppet/tracelog"
)

// Command returns a log's command line, less the folder that the program lay in.
func Command(log *tracelog.Log) string {
	command := log.Header().Command
	program, _, _ := strings.Cut(command, " ")
	return command[strings.LastIndexAny(program, `/\`)+1:]
}

// Program returns the name of a log's program, or "" if it does not say.
func Program(log *tracelog.Log) string {
	program, _, _ := strings.Cut(Command(log), " ")
	return program
}
