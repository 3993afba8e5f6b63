package cli_test

import (
	"context"
	"io"
	"testing"

	"github.com/ldwalk/ldwalk/internal/app/cli"
)

func TestCtrlCEndsAWaitForStandardInput(t *testing.T) {
	for _, args := range [][]string{
		{"connect", "--from-file", "-", "--to", "bib:Science"},
		{"paths", "--pairs", "-"},
		{"query", "-f", "-"},
	} {
		ctx, interrupt := context.WithCancel(t.Context())
		in, keyboard := io.Pipe()
		go func() {
			_, _ = io.WriteString(keyboard, "#") // returns once the command is reading
			interrupt()
		}()
		if status := cli.Run(ctx, append(args, "--demo", "--no-cache"), in, io.Discard, io.Discard); status != 130 {
			t.Errorf("%v: status %d", args, status)
		}
		keyboard.Close()
	}
}
