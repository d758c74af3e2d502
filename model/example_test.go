package model_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/puppet-sim/puppet/model"
)

func ExampleParse() {
	machine, err := model.Parse(strings.NewReader("network hypercube\nlink-speed 1us 12.5GB/s\n"), "cube")
	if err != nil {
		log.Fatal(err)
	}
	shared, err := machine.With("contention links")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(shared.Text("."))

	_, err = machine.With("switching wormhol")
	fmt.Println(err)
	// Output:
	// network hypercube
	// link-speed 1us 12.5GB/s
	// contention links
	// added line "switching wormhol": unknown switching "wormhol"; did you mean "wormhole"?
}
