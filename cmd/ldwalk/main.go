// Command ldwalk asks how things are connected in Linked Data.
package main

import (
	"os"

	"github.com/ldwalk/ldwalk/internal/app/cli"
)

func main() { os.Exit(cli.Main()) }
