package cli

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync"

	"github.com/alecthomas/kong"

	"github.com/puppet-sim/puppet/internal/base/wholefile"
	"github.com/puppet-sim/puppet/internal/command/memory"
)

// A Saver is a command that knows ways to make it use less memory.
type Saver interface {
	MemorySavings() []string
}

// ending is locked for good by whichever comes first to end a command that has run out of
// memory: the watch, or the command itself. So the message is printed once.
var ending sync.Mutex

// guardMemory cancels a command that runs out of memory, or ends it if that is too late.
func guardMemory(command *kong.Context, cancel context.CancelCauseFunc) (isSupervised bool) {
	node := command.Selected()
	if node == nil {
		node = command.Model.Node
	}
	var advice string
	if saver, ok := node.Target.Addr().Interface().(Saver); ok {
		advice = "\nTo use less:\n  " + strings.Join(saver.MemorySavings(), "\n  ")
	}
	stop := func(err *memory.Error) { cancel(fmt.Errorf("%w%s", err, advice)) }
	abort := func(err *memory.Error) {
		ending.Lock()
		wholefile.DiscardAll()
		fmt.Fprintf(os.Stderr, "%s: %v%s\n", command.Model.Name, err, advice)
		os.Exit(statusFailed)
	}
	isSupervised = memory.Supervise(abort)
	go memory.Watch(stop, abort)
	return isSupervised
}
