// Package cli is what the commands share: flag parsing, Ctrl-C, the guard on
// memory, the version and the way an error becomes an exit status.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// version is set by the linker in a release build.
var version string

// Exit statuses.
const (
	statusFailed      = 1
	statusUsage       = 2
	statusInterrupted = 130
	statusReaderLeft  = 141 // as a shell reports SIGPIPE
)

// Flags are the flags that every command has. A grammar embeds them.
type Flags struct {
	Version kong.VersionFlag `help:"Print the version."`
}

// A Console is where a command reads and writes.
type Console struct {
	Name string // the command's
	In   io.Reader
	Out  io.Writer // results
	Err  io.Writer // progress, warnings and errors
}

// Warn reports something that does not stop the command.
func (c *Console) Warn(warning string) { fmt.Fprintf(c.Err, "%s: warning: %s\n", c.Name, warning) }

// A StatusError is an error that sets the command's exit status.
type StatusError interface {
	error
	ExitStatus() int
}

// Main parses the command line into grammar, calls the Run method of the chosen
// command and exits. Run may ask for a context.Context, which Ctrl-C or a want of
// memory cancels, and a *Console.
func Main[Grammar any](name, description string, grammar *Grammar, options ...kong.Option) {
	parser := kong.Must(grammar, slices.Concat([]kong.Option{
		kong.Name(name), kong.Description(description), kong.Vars{"version": name + " " + Version()},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 110}),
	}, decimalCounts(), options)...)
	follower, ok := any(grammar).(Follower)
	follows := ok && follower.Follows(os.Args[1:])
	if follows {
		parser.Stdout = io.Discard
	}

	command, err := parser.Parse(os.Args[1:])
	if err == nil {
		err = checkSlips(command)
	}
	if err != nil && follows {
		os.Exit(0) // a failure could have the launcher end the leader before it has spoken
	}
	if err != nil && len(os.Args) == 1 {
		showHelpAndFail(parser)
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %s\nSee '%[1]s --help'.\n", name, strings.Replace(err.Error(), `got "EOL" (<EOL>)`, "nothing follows it", 1))
		hint(grammar, parser)
		os.Exit(statusUsage)
	}

	ctx, cancel := context.WithCancelCause(context.Background())
	isSupervised := guardMemory(command, cancel)
	catchInterrupts(cancel, isSupervised)
	command.BindTo(ctx, (*context.Context)(nil))
	if err = command.Run(&Console{Name: name, In: os.Stdin, Out: os.Stdout, Err: os.Stderr}); err == nil {
		os.Exit(0)
	}
	status := statusFailed
	if cause := context.Cause(ctx); cause != nil {
		ending.Lock()
		if err = cause; errors.Is(cause, errInterrupted) {
			status = statusInterrupted
		}
	} else if ReaderLeft(err) {
		os.Exit(statusReaderLeft)
	} else if chosen, ok := errors.AsType[StatusError](err); ok {
		status = chosen.ExitStatus()
	}
	fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
	if ctx.Err() == nil {
		hint(grammar, parser)
	}
	os.Exit(status)
}

// showHelpAndFail answers a command that needs arguments and was given none.
func showHelpAndFail(parser *kong.Kong) {
	parser.Stdout, parser.Exit = os.Stderr, func(int) { os.Exit(statusUsage) }
	_, _ = parser.Parse([]string{"--help"}) // it exits
}

// A Follower is a grammar whose command may run as many processes, with one leader.
// The others leave it to the leader to print help, or what is wrong with the arguments.
type Follower interface {
	Follows(args []string) bool
}

// A Hinter is a grammar that may know why a command line failed, given the names
// of its commands. The hint is empty if it does not.
type Hinter interface {
	Hint(commands, args []string) string
}

func hint[Grammar any](grammar *Grammar, parser *kong.Kong) {
	hinter, ok := any(grammar).(Hinter)
	if !ok {
		return
	}
	var commands []string
	for _, command := range parser.Model.Children {
		commands = append(commands, command.Name)
	}
	if text := hinter.Hint(commands, os.Args[1:]); text != "" {
		fmt.Fprintf(os.Stderr, "%s: %s\n", parser.Model.Name, text)
	}
}

// Version returns the release that this command was built from.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
