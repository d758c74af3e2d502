package tracelog_test

import (
	"bytes"
	"context"
	"log"
	"os"

	"github.com/puppet-sim/puppet/tracelog"
)

// Write a log in the binary form, read it back, and print it as text.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}

	var file bytes.Buffer
	w, err := tracelog.NewWriter(&file, tracelog.Header{Ranks: 2})
	check(err)
	check(w.Write(0, &tracelog.Entry{Compute: 5 * tracelog.Microsecond, Call: tracelog.Send, To: 1, Bytes: 64}))
	check(w.Write(1, &tracelog.Entry{Call: tracelog.Recv, From: 0}))
	check(w.Write(0, &tracelog.Entry{Call: tracelog.Finalize}))
	check(w.Write(1, &tracelog.Entry{Call: tracelog.Finalize}))
	check(w.Close())

	run, err := tracelog.Read(context.Background(), &file, "example")
	check(err)
	defer run.Close()
	check(run.WriteText(os.Stdout))
	// Output:
	// puppet-log 1
	// ranks 2
	//
	// rank 0
	// 5us send to=1 bytes=64
	// 0 finalize
	//
	// rank 1
	// 0 recv from=0
	// 0 finalize
}
